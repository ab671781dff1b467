import { setMaxListeners } from 'node:events';
import type { Outcome, Scope } from '../../core/condition.js';
import type { Context } from '../../core/context.js';
import { invalid } from '../../core/options/faults.js';
import { warnOnce } from '../../core/output/warnings.js';
import { openConnection, withTimeout } from '../../system/net/connect.js';
import { Conversation, type Server } from '../../system/net/conversation.js';
import { notReady, type Answer, type Login } from '../../system/net/databases/answer.js';
import { askMysql } from '../../system/net/databases/mysql.js';
import { askPostgres } from '../../system/net/databases/postgres.js';
import { askRedis } from '../../system/net/databases/redis.js';
import { describeFailure } from '../../system/net/failure.js';
import { isLoopback, withoutBrackets } from '../../system/net/loopback.js';
import { mysqlTarget, redisTarget } from './database/driver-targets.js';
import { demandingRole, judgeRole } from './database/postgres-role.js';
import { postgresTarget } from './database/postgres-target.js';
import type { Setting } from './database/settings.js';
import type { Target } from './database/target.js';
import type { DatabaseUrl } from './database/url.js';
import { DEFAULT_TIMEOUT_MS, socketFile } from './socket.js';
import { localPortOf } from './socket.probe.js';

const PROTOCOLS = {
  postgres: { targetOf: postgresTarget, ask: askPostgres },
  mysql: { targetOf: mysqlTarget, ask: askMysql },
  redis: { targetOf: redisTarget, ask: askRedis },
};

interface DatabaseOptions {
  url: DatabaseUrl;
  timeout?: number;
  ca?: string;
  insecure: boolean;
}

async function tlsOf(
  { verify, tls }: Target,
  options: DatabaseOptions,
  context: Context,
): Promise<Login['tls']> {
  if (verify)
    return (await import('./database/certificates.js')).readTlsSettings(verify, tls, options, context);
  if (options.ca === undefined) return undefined;
  throw invalid("option 'ca' needs a URL that asks for TLS, with sslmode=require or rediss://", 'ca');
}

function nameOf(server: Server): string {
  if ('path' in server) return server.path.replace(/^\0/, '@');
  const host = withoutBrackets(server.host);
  return `${host.includes(':') ? `[${host}]` : host}:${server.port}`;
}

/** With one server the answer stands without its role. In a list, the role is what chooses the server. */
function withRole(answer: Answer, role: Setting, isList: boolean, context: Context): Answer {
  const judged = judgeRole(answer, role);
  if (judged) return judged;
  const problem = `${role.name} cannot be checked, as only PostgreSQL 14 or later tells it, after a login without a password`;
  if (isList) throw invalid(`${problem}. Leave it out, or name one host`);
  warnOnce(context, problem);
  return answer;
}

/** Resolves to the first true outcome without waiting for the rest, or else to all that was observed. */
async function anyTrue(checks: Promise<Outcome>[]): Promise<Outcome> {
  const firstTrue = new Promise<Outcome>((resolve) => {
    for (const check of checks)
      check.then(
        (outcome) => outcome.result && resolve(outcome),
        () => {},
      );
  });
  const found = await Promise.race([firstTrue, Promise.allSettled(checks).then(() => undefined)]);
  return (
    found ?? {
      result: false,
      observed: (await Promise.all(checks)).map(({ observed }) => observed).join('; '),
    }
  );
}

export async function tryDatabase(
  protocol: keyof typeof PROTOCOLS,
  options: DatabaseOptions,
  { context, signal, evaluation: { wait } }: Scope,
): Promise<Outcome> {
  const { url, timeout } = options;
  const target = PROTOCOLS[protocol].targetOf(url, context);
  const role = demandingRole(target.role);
  for (const { name } of target.unused) warnOnce(context, `${name} has no effect on ${protocol}()`);
  // PostgreSQL has no TLS on a Unix socket, and its clients ask for none.
  const isPlain = (server: Server): boolean => protocol === 'postgres' && 'path' in server;
  const tls =
    target.verify && target.servers.every(isPlain) ? undefined : await tlsOf(target, options, context);
  if (options.ca !== undefined && (!tls || options.insecure))
    warnOnce(context, `option 'ca' has no effect on this connection`);
  const isList = target.servers.length > 1;
  if (timeout) wait?.allow(timeout);

  async function ask(server: Server, done: AbortSignal): Promise<Answer> {
    if ('host' in server && !isLoopback(server.host)) wait?.costly();
    const address = 'path' in server ? { path: socketFile(context.baseDir, server.path) } : server;
    const conversation = new Conversation(await openConnection(address, done), address);
    wait?.costly(); // From here on each check may cost the server a process or a line in its log.
    const answer = await PROTOCOLS[protocol].ask(conversation, {
      ...target.login,
      tls: isPlain(server) ? undefined : tls,
    });
    return role && answer.isReady ? withRole(answer, role, isList, context) : answer;
  }

  async function check(server: Server, settled: AbortSignal): Promise<Outcome> {
    const { isReady, said } = await withTimeout(timeout ?? DEFAULT_TIMEOUT_MS, settled, (done) =>
      ask(server, done),
    ).catch((error: unknown) => notReady(describeFailure(error)));
    const observed = isList || target.isChosenElsewhere ? `${nameOf(server)}: ${said}` : said;
    return { result: isReady, observed, localPort: isReady ? localPortOf(server) : undefined };
  }

  // All at once, so that a host that never answers does not use up the time of the next.
  return withTimeout(0, signal, (settled) => {
    setMaxListeners(0, settled);
    return anyTrue(target.servers.map((server) => check(server, settled)));
  });
}
