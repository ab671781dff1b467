import { setMaxListeners } from 'node:events';
import { unescape } from 'node:querystring';
import { ConditionError } from '../condition-error.js';
import { Unreachable } from './failure.js';
import type { Request, Response } from './messages.js';
import { send } from './send.js';

const MAX_REDIRECTS = 10;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

/** Any other header may be a credential (`X-Api-Key`), so only these go on to another origin. */
const HARMLESS_HEADER = /^(accept(-.*)?|user-agent|cache-control|range)$/;

export interface Policy {
  /** Whether to follow a redirect with this status. */
  follows(status: number): boolean;
  proxyFor(url: URL): URL | undefined;
}

export const basicAuth = (credentials: string): string =>
  `Basic ${Buffer.from(credentials).toString('base64')}`;

function moveCredentialsToHeader(request: Request): Request {
  const { username, password } = request.url;
  if (!username && !password) return request;
  const url = new URL(request.url);
  url.username = '';
  url.password = '';
  const authorization = basicAuth(`${unescape(username)}:${unescape(password)}`);
  return { ...request, url, headers: { authorization, ...request.headers } };
}

function redirected(request: Request, status: number, location: string): Request {
  const url = URL.canParse(location, request.url.href) ? new URL(location, request.url) : undefined;
  if (!url || !/^https?:$/.test(url.protocol))
    throw new Unreachable(`redirected to ${location}, which is not an HTTP URL`);
  const becomesGet = status === 303 ? request.method !== 'HEAD' : status < 303 && request.method === 'POST';
  const next = { ...request, url, method: becomesGet ? 'GET' : request.method };
  if (url.origin === request.url.origin) return next;
  const headers = Object.entries(request.headers).filter(([name]) => HARMLESS_HEADER.test(name));
  return { ...next, headers: Object.fromEntries(headers), socketPath: undefined };
}

/** Sends a request and follows its redirects. Resolves to the last response and, if it moved, its URL. */
export async function follow(first: Request, policy: Policy): Promise<Response & { movedTo?: URL }> {
  let request = first;
  setMaxListeners(0, first.signal); // Each hop keeps its connection on the signal.
  for (let hops = 0; hops <= MAX_REDIRECTS; hops++) {
    request = moveCredentialsToHeader(request);
    const response = await send({
      ...request,
      proxy: request.socketPath ? undefined : policy.proxyFor(request.url),
    });
    const { status, headers } = response;
    if (!REDIRECTS.has(status) || typeof headers.location !== 'string' || !policy.follows(status)) {
      return { ...response, movedTo: hops > 0 ? request.url : undefined };
    }
    response.body.destroy();
    request = redirected(request, status, headers.location);
  }
  throw new ConditionError(
    'LIMIT',
    `${first.url.href} redirects more than ${MAX_REDIRECTS} times; set followRedirects to false to accept the first answer`,
  );
}
