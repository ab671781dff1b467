import type { Outcome, Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { warnOnce } from '../../core/output/warnings.js';
import { withTimeout } from '../../system/net/connect.js';
import { basicAuth } from '../../system/net/http/credentials.js';
import { alertOf, describeFailure } from '../../system/net/failure.js';
import { follow } from '../../system/net/http/follow.js';
import { isLoopback } from '../../system/net/loopback.js';
import type { Response } from '../../system/net/http/messages.js';
import { proxyFor } from '../../system/net/http/proxy.js';
import { quote } from '../../system/text/quote.js';
import { compileRegExp } from '../../system/text/regexp.js';
import type { HttpOptions } from './http-options.js';
import { DEFAULT_TIMEOUT_MS, socketFile } from './socket.js';

/** Says how the body differs from what was asked for, if it does. */
async function bodyDifference(
  response: Response,
  options: HttpOptions,
  pattern?: RegExp,
): Promise<string | undefined> {
  const { bodyContains: text, bodyMatches, json } = options;
  const { searchBody } = await import('../../system/net/http/body.js');
  const { missing, whole } = await searchBody(response, { text, pattern, wantsWhole: json !== undefined });
  if (missing === 'text') return `the body does not contain ${quote(text ?? '')}`;
  if (missing === 'pattern') return `the body does not match ${String(bodyMatches)}`;
  return json && (await import('./http-json.js')).jsonDifference(whole, json);
}

function describeHttpFailure(error: unknown, { cert }: HttpOptions): string {
  const refusal = describeFailure(error);
  if (!/certificate|unknown ca|handshake failure/.test(alertOf(error) ?? '')) return refusal;
  return cert === undefined ? `${refusal}: it may want \`cert\` and \`key\`` : `${refusal}: check \`cert\``;
}

function adviceFor(status: number, method: string): string {
  if (method === 'HEAD' && [404, 405, 501].includes(status))
    return ' to HEAD: try GET (http-get:// or --http)';
  if (status === 404) return ': ask for a page that exists, or accept it with `status`';
  return status === 401 || status === 403 ? ': pass `auth`, or accept it with `status`' : '';
}

/** A dev server gives its page only to a client that names HTML, so a refusal may be worth a second request. */
function mayWantHtml(status: number, { requestMethod, headers, json }: HttpOptions): boolean {
  if (json || headers?.accept !== undefined) return false;
  // A request that may change something is repeated only if the server says that Accept was the fault.
  if (!['GET', 'HEAD', 'OPTIONS', 'TRACE'].includes(requestMethod)) return status === 406;
  return status >= 400 && status <= 499;
}

export async function tryRequesting(options: HttpOptions, scope: Scope): Promise<Outcome> {
  const { requestMethod: method, status: ranges, bodyContains, bodyMatches, json, timeout } = options;
  const { context, evaluation } = scope;
  const url = new URL(options.url);
  const pattern = bodyMatches === undefined ? undefined : compileRegExp(bodyMatches);
  const readsBody = bodyContains !== undefined || pattern !== undefined || json !== undefined;
  if (readsBody && method === 'HEAD')
    throw invalid('the answer to HEAD has no body to search', 'requestMethod');
  if (!isLoopback(url.hostname) && !options.socketPath) evaluation.wait?.costly();
  if (timeout) evaluation.wait?.allow(timeout);

  const accepts = (status: number): boolean =>
    ranges?.some(([from, to]) => status >= from && status <= to) ?? status < options.errorsBeginAt;
  const hasPem = options.ca !== undefined || options.cert !== undefined;
  const contexts = hasPem ? (await import('./http-tls.js')).readSecureContexts(options, context) : {};
  const request = {
    url,
    method,
    headers: {
      accept: json ? 'application/json, */*' : '*/*',
      'user-agent': 'run-if',
      ...(options.auth !== undefined && { authorization: basicAuth(options.auth) }),
      ...options.headers,
    },
    tls: { ...contexts, verify: options.insecure ? 'nothing' : 'host' } as const,
    socketPath: options.socketPath && socketFile(context.baseDir, options.socketPath),
  };
  // Where the check has got to, since "connection refused" alone would blame the wrong machine.
  let stage = '';
  let viaProxy = '';
  let firstResponse: Response | undefined;
  let hasReachedHttps = url.protocol === 'https:';
  const policy = {
    // `status: 302` asks about the redirect itself.
    follows: (status: number) => options.followRedirects && !(accepts(status) && !accepts(200)),
    proxyFor(target: URL) {
      const proxy = proxyFor(target, options.proxy, context.env);
      if (target.protocol === 'https:') hasReachedHttps = true;
      viaProxy = proxy ? `, through the proxy ${proxy.host}` : '';
      stage = (target.origin === url.origin ? '' : `, after a redirect to ${target.origin}`) + viaProxy;
      return proxy;
    },
    onResponse(response: Response) {
      firstResponse ??= response;
    },
  };

  async function ask(signal: AbortSignal): Promise<Outcome> {
    let response = await follow({ ...request, signal }, policy);
    if (!accepts(response.status) && mayWantHtml(response.status, options)) {
      response.body.destroy();
      const headers = { ...request.headers, accept: 'text/html, */*' };
      response = await follow({ ...request, headers, signal }, policy);
    }
    let answered = `answered ${response.status}`;
    if (response.movedTo) answered += ` at ${response.movedTo.href}`;
    if (!accepts(response.status))
      return { result: false, observed: answered + adviceFor(response.status, method) + viaProxy };
    if (!readsBody) return { result: true, observed: answered };
    stage = `, while searching the body (${answered})`;
    const difference = await bodyDifference(response, options, pattern);
    if (difference) return { result: false, observed: `${answered}, but ${difference}` };
    return { result: true, observed: `${answered} with the body asked for` };
  }

  const outcome = await withTimeout(timeout ?? DEFAULT_TIMEOUT_MS, scope.signal, ask).catch(
    (error: unknown) => {
      scope.signal?.throwIfAborted();
      return { result: false, observed: describeHttpFailure(error, options) + stage };
    },
  );
  // Until the answer is true, the server may yet come to redirect to https://.
  if (outcome.result && options.cert !== undefined && !hasReachedHttps)
    warnOnce(context, `option 'cert' has no effect, as ${url.origin} led to no https:// URL`);
  return { ...outcome, localPort: firstResponse?.localPort };
}
