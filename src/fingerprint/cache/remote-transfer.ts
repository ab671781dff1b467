// One download or upload, with its redirects, its idle timeout and its progress.
import { setMaxListeners } from 'node:events';
import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Client, type Dispatcher } from 'undici';
import { isLive, say } from '../../core/output/say.js';
import { showStatus } from '../../core/output/status-line.js';
import { Unreachable } from '../../system/net/failure.js';
import type { Request as Route } from '../../system/net/http/messages.js';
import { pathAndHeaders, proxyFor } from '../../system/net/http/proxy.js';
import { openRoute } from '../../system/net/http/route.js';
import { formatSize } from '../../system/text/units.js';
import { onAbort } from '../../system/timing.js';
import type { Request } from '../work.js';
import type { RemoteSettings } from './remote-settings.js';

const MAX_REDIRECTS = 5;
/** A 303 asks for a GET, which would store nothing. */
const REDIRECTS = { GET: [301, 302, 303, 307, 308], PUT: [301, 302, 307, 308] };
/** Where there is no terminal, progress is a line this often. */
const LINE_MS = 5000;

/** An answer other than success. */
export class Refusal extends Error {
  constructor(readonly status: number) {
    super(`status ${status}`);
  }
}

function redirectTarget(from: URL, location: string): URL {
  const url = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (url?.protocol === 'https:' || url?.protocol === from.protocol) return url;
  throw new Unreachable(`it redirects to something other than ${from.protocol}//`);
}

export class Transfer {
  /** When the last byte went either way. */
  movedAt = Date.now();
  hasTimedOut = false;
  private done = 0;
  private total = 0;
  private idleTimer: NodeJS.Timeout | undefined;
  private readonly stop = new AbortController();

  constructor(
    private readonly request: Request,
    private readonly settings: RemoteSettings,
    private readonly key: string,
  ) {}

  download(file: string, maxSize: number): Promise<void> {
    return this.supervise('downloading from', async () => {
      const { headers, body } = await this.follow('GET', {});
      this.total = Number(headers['content-length'] ?? 0);
      await pipeline(this.counted(body, maxSize), createWriteStream(file), { signal: this.stop.signal });
    });
  }

  upload(file: string): Promise<void> {
    return this.supervise('uploading to', async () => {
      this.total = statSync(file).size;
      const headers = { 'content-type': 'application/octet-stream', 'content-length': String(this.total) };
      await this.follow('PUT', headers, () => Readable.from(this.read(file), { objectMode: false }));
    });
  }

  private async *read(file: string): AsyncGenerator<Buffer> {
    yield* this.counted(createReadStream(file), Infinity);
  }

  private async *counted(chunks: AsyncIterable<Buffer>, maxSize: number): AsyncGenerator<Buffer> {
    this.done = 0;
    for await (const chunk of chunks) {
      this.done += chunk.length;
      if (Math.max(this.done, this.total) > maxSize)
        throw new Error(`an entry is larger than ${formatSize(maxSize)}; raise RUN_IF_CACHE_SIZE to take it`);
      this.noteMovement();
      yield chunk;
    }
  }

  private noteMovement(): void {
    this.movedAt = Date.now();
    this.idleTimer?.refresh();
  }

  /** Runs `work` until it ends, stalls or is aborted, and leaves no connection or timer behind. */
  private async supervise(action: string, work: () => Promise<void>): Promise<void> {
    const { stop } = this;
    const { signal } = this.request;
    const { timeout } = this.settings;
    signal?.throwIfAborted();
    setMaxListeners(0, stop.signal); // Each redirect keeps its connection on the signal.
    const stopListening = onAbort(signal, () => stop.abort(signal?.reason));
    this.idleTimer = setTimeout(() => {
      this.hasTimedOut = true;
      stop.abort(new Unreachable(timeout));
    }, timeout);
    const endProgress = this.showProgress(action);
    try {
      await work();
    } catch (error) {
      throw stop.signal.aborted ? stop.signal.reason : error;
    } finally {
      endProgress();
      clearTimeout(this.idleTimer);
      this.idleTimer = undefined;
      stopListening();
      stop.abort();
    }
  }

  private showProgress(action: string): () => void {
    const { context } = this.request;
    const describe = (): string => {
      if (this.done === 0) return 'waiting for the shared cache';
      const whole = this.total > 0 ? ` of ${formatSize(this.total)}` : '';
      return `${action} the shared cache: ${formatSize(this.done)}${whole}`;
    };
    if (isLive(context)) return showStatus(context, describe);
    const timer = setInterval(() => say(context, describe()), LINE_MS);
    return () => clearInterval(timer);
  }

  /** Sends one request, over a connection that is opened as `http()` opens its own. */
  private send(url: URL, method: string, headers: Route['headers'], body?: Readable) {
    const { signal } = this.stop;
    const proxy = proxyFor(url, undefined, this.request.context.env);
    const route: Route = { url, method, headers, proxy, tls: { verify: 'host' }, signal };
    const client = new Client(url.origin, {
      headersTimeout: 0,
      bodyTimeout: 0,
      connect(_options, done) {
        openRoute(route, ['http/1.1']).then(
          ({ socket }) => done(null, socket),
          (error: Error) => done(error, null),
        );
      },
    });
    // A request that is still connecting does not hear of its signal.
    onAbort(signal, () => {
      client.destroy().catch(() => {});
    });
    return client.request({ ...pathAndHeaders(route), method, body });
  }

  /** Resolves to a successful response. Once a redirect leaves the server, the credentials are no longer sent. */
  private async follow(
    method: 'GET' | 'PUT',
    headers: Record<string, string>,
    openBody?: () => Readable,
  ): Promise<Dispatcher.ResponseData> {
    let { authorization } = this.settings;
    let url = new URL(`${this.settings.address}/v8/artifacts/${this.key}`);
    url.search = this.settings.query.toString();
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      this.stop.signal.throwIfAborted();
      const all = { ...headers, 'user-agent': 'run-if', ...(authorization && { authorization }) };
      const response = await this.send(url, method, all, openBody?.());
      this.noteMovement();
      response.body.on('error', () => {}); // Whoever reads the body gets the error.
      const status = response.statusCode;
      if (status < 300) return response;
      response.body.destroy();
      const [location] = [response.headers.location].flat();
      if (!location || !REDIRECTS[method].includes(status)) throw new Refusal(status);
      const next = redirectTarget(url, location);
      if (next.origin !== url.origin) authorization = undefined;
      url = next;
    }
    throw new Unreachable(`it redirects more than ${MAX_REDIRECTS} times`);
  }
}
