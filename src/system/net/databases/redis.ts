// Two commands of the Redis serialization protocol, each with a one-line reply.
import type { Conversation } from '../conversation.js';
import { notReady, quoted, ready, type Answer, type Login } from './answer.js';

/** Redis refuses a password when it needs none. Clients carry on, and so do we. */
const NEEDS_NO_PASSWORD = /^-ERR .*(without any password configured|no password is set)/;

function command(server: Conversation, words: string[]): Promise<string> {
  const items = words.map((word) => `$${Buffer.byteLength(word)}\r\n${word}\r\n`);
  server.write(`*${words.length}\r\n${items.join('')}`);
  return server.readLine();
}

function refusal(reply: string, password: string | undefined): Answer {
  if (!reply.startsWith('-')) return notReady('the answer is not Redis');
  // A server that does not know AUTH repeats its arguments, and may cut them short.
  const words = reply.slice(1).replace(/, with args beginning with.*/s, '');
  const said = `Redis says ${quoted(password ? words.replaceAll(password, '***') : words)}`;
  return notReady(reply.startsWith('-NOAUTH') ? `${said}: put the password in the URL` : said);
}

export async function askRedis(server: Conversation, { user, password, tls }: Login): Promise<Answer> {
  if (tls) await server.startTls(tls);
  if (user || password) {
    const credentials = user ? [user, password ?? ''] : [password ?? ''];
    const reply = await command(server, ['AUTH', ...credentials]);
    if (reply !== '+OK' && !NEEDS_NO_PASSWORD.test(reply)) return refusal(reply, password);
  }
  const reply = await command(server, ['PING']);
  return reply === '+PONG' ? ready('Redis says "PONG"') : refusal(reply, password);
}
