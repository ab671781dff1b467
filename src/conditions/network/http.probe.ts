import type { Outcome, Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { resolvePath } from '../../system/files/paths.js';
import { withTimeout } from '../../system/net/connect.js';
import { describeFailure } from '../../system/net/failure.js';
import { basicAuth, follow } from '../../system/net/follow.js';
import { isLoopback } from '../../system/net/loopback.js';
import { proxyFor } from '../../system/net/proxy.js';
import { readTextFile } from '../../system/text/decode.js';
import { quote } from '../../system/text/quote.js';
import { compileRegExp } from '../../system/text/regexp.js';
import type { HttpOptions } from './http-options.js';
import { DEFAULT_TIMEOUT_MS, socketFile } from './socket.js';

function readCertificate(given: string | Uint8Array, baseDir: string): string {
  const isPem = (text: string): boolean => text.includes('-----BEGIN ');
  if (typeof given !== 'string') {
    const text = Buffer.from(given).toString();
    if (!isPem(text)) throw invalid("option 'ca': the buffer holds no PEM certificate", 'ca');
    return text;
  }
  if (isPem(given)) return given;
  const text = readTextFile(resolvePath(baseDir, given));
  if (text === undefined) throw invalid(`option 'ca': ${given} does not exist`, 'ca');
  if (!isPem(text)) throw invalid(`option 'ca': ${given} holds no PEM certificate`, 'ca');
  return text;
}

function adviceFor(status: number, method: string): string {
  if (method === 'HEAD' && [404, 405, 501].includes(status))
    return ' to HEAD: try GET (http-get:// or --http)';
  if (status === 404) return ': ask for a page that exists, or accept it with `status`';
  return status === 401 || status === 403 ? ': pass `auth`, or accept it with `status`' : '';
}

export async function tryRequesting(options: HttpOptions, scope: Scope): Promise<Outcome> {
  const { requestMethod: method, status: ranges, bodyContains, bodyMatches, timeout } = options;
  const { context, evaluation } = scope;
  const url = new URL(options.url);
  const pattern = bodyMatches === undefined ? undefined : compileRegExp(bodyMatches);
  const readsBody = bodyContains !== undefined || pattern !== undefined;
  if (readsBody && method === 'HEAD')
    throw invalid('the answer to HEAD has no body to search', 'requestMethod');
  if (!isLoopback(url.hostname) && !options.socketPath) evaluation.wait?.costly();
  if (timeout) evaluation.wait?.allow(timeout);

  const accepts = (status: number): boolean =>
    ranges?.some(([from, to]) => status >= from && status <= to) ?? status < options.errorsBeginAt;
  const request = {
    url,
    method,
    headers: {
      accept: '*/*',
      'user-agent': 'run-if',
      ...(options.auth !== undefined && { authorization: basicAuth(options.auth) }),
      ...options.headers,
    },
    ca: options.ca?.map((one) => readCertificate(one, context.baseDir)),
    insecure: options.insecure,
    socketPath: options.socketPath && socketFile(context.baseDir, options.socketPath),
  };
  // Where the check has got to, since "connection refused" alone would blame the wrong machine.
  let stage = '';
  let viaProxy = '';
  const policy = {
    // `status: 302` asks about the redirect itself.
    follows: (status: number) => options.followRedirects && !(accepts(status) && !accepts(200)),
    proxyFor(target: URL) {
      const proxy = proxyFor(target, options.proxy, context.env);
      viaProxy = proxy ? `, through the proxy ${proxy.host}` : '';
      stage = (target.origin === url.origin ? '' : `, after a redirect to ${target.origin}`) + viaProxy;
      return proxy;
    },
  };

  async function ask(signal: AbortSignal): Promise<Outcome> {
    const response = await follow({ ...request, signal }, policy);
    let answered = `answered ${response.status}`;
    if (response.movedTo) answered += ` at ${response.movedTo.href}`;
    if (!accepts(response.status))
      return {
        result: false,
        observed: answered + adviceFor(response.status, method) + viaProxy,
      };
    if (!readsBody) return { result: true, observed: answered };
    stage = `, while searching the body (${answered})`;
    const { findMissing } = await import('../../system/net/body.js');
    const lacking = await findMissing(response, bodyContains, pattern);
    if (!lacking) return { result: true, observed: `${answered} with the body asked for` };
    const unmet =
      lacking === 'text' ? `contain ${quote(bodyContains ?? '')}` : `match ${String(bodyMatches)}`;
    return { result: false, observed: `${answered}, but the body does not ${unmet}` };
  }

  try {
    return await withTimeout(timeout ?? DEFAULT_TIMEOUT_MS, scope.signal, ask);
  } catch (error) {
    scope.signal?.throwIfAborted();
    return { result: false, observed: describeFailure(error) + stage };
  }
}
