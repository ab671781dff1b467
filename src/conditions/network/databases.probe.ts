import type { Outcome, Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { resolvePath } from '../../system/files/paths.js';
import { withTimeout } from '../../system/net/connect.js';
import { Conversation, type TlsSettings } from '../../system/net/conversation.js';
import { askMysql } from '../../system/net/databases/mysql.js';
import { askPostgres } from '../../system/net/databases/postgres.js';
import { askRedis } from '../../system/net/databases/redis.js';
import { describeFailure } from '../../system/net/failure.js';
import { isLoopback } from '../../system/net/loopback.js';
import { readTextFile } from '../../system/text/decode.js';
import type { DatabaseUrl } from './database-url.js';
import { DEFAULT_TIMEOUT_MS, socketFile } from './socket.js';
import { localPortOf } from './socket.probe.js';

const PROTOCOLS = { postgres: askPostgres, mysql: askMysql, redis: askRedis };

interface DatabaseOptions {
  url: DatabaseUrl;
  timeout?: number;
  ca?: string;
  insecure: boolean;
}

function readCa(given: string, baseDir: string): string {
  const text = given.includes('-----BEGIN') ? given : readTextFile(resolvePath(baseDir, given));
  if (text === undefined) throw invalid(`the certificate file ${given} does not exist`, 'ca');
  if (!text.includes('CERTIFICATE-----')) throw invalid("option 'ca' holds no PEM certificate", 'ca');
  return text;
}

function tlsSettings({ url, ca, insecure }: DatabaseOptions, baseDir: string): TlsSettings | undefined {
  if (!url.tls) {
    if (ca === undefined) return undefined;
    throw invalid("option 'ca' needs a URL that asks for TLS, with sslmode=require or rediss://", 'ca');
  }
  if (insecure) return { verify: 'nothing' };
  const trusted = ca ?? url.caFile;
  if (trusted === undefined) return { verify: url.tls };
  return { verify: url.tls === 'host' ? 'host' : 'authority', ca: readCa(trusted, baseDir) };
}

export async function tryDatabase(
  protocol: keyof typeof PROTOCOLS,
  options: DatabaseOptions,
  { context, signal, evaluation: { wait } }: Scope,
): Promise<Outcome> {
  const { url, timeout } = options;
  const address =
    'path' in url.address ? { path: socketFile(context.baseDir, url.address.path) } : url.address;
  const login = { ...url, tls: tlsSettings(options, context.baseDir) };
  if ('host' in address && !isLoopback(address.host)) wait?.costly();
  if (timeout) wait?.allow(timeout);
  try {
    const { isReady, said } = await withTimeout(timeout ?? DEFAULT_TIMEOUT_MS, signal, async (done) => {
      const server = await Conversation.open(address, done);
      wait?.costly(); // From here on each check may cost the server a process or a line in its log.
      return PROTOCOLS[protocol](server, login);
    });
    return { result: isReady, observed: said, localPort: isReady ? localPortOf(address) : undefined };
  } catch (error) {
    signal?.throwIfAborted();
    return { result: false, observed: describeFailure(error) };
  }
}
