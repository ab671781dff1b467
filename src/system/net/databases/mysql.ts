// The connection phase of the client/server protocol that MySQL and MariaDB share.
import { withTimeout } from '../connect.js';
import type { Conversation } from '../conversation.js';
import { Unreachable } from '../failure.js';
import { notReady, quoted, ready, type Answer, type Login } from './answer.js';

const OK = 0x00;
const GREETING = 0x0a;
const AUTH_SWITCH = 0xfe;
const ERROR = 0xff;
const QUIT = Buffer.from([0x01]);

const LONG_PASSWORD = 0x1;
const PROTOCOL_41 = 0x200;
const SSL = 0x800;
const SECURE_CONNECTION = 0x8000;
const PLUGIN_AUTH = 0x80000;
const UTF8 = 33;

/** How long a server that has greeted gets to end the exchange properly. */
const FAREWELL_MS = 500;
const MAX_PACKET = 16_384;
const NOT_MYSQL = 'the answer is not MySQL';

async function readPacket(server: Conversation): Promise<{ sequence: number; body: Buffer }> {
  const header = await server.read(4);
  const length = header.readUIntLE(0, 3);
  if (length === 0 || length > MAX_PACKET) throw new Unreachable(NOT_MYSQL);
  return { sequence: header.readUInt8(3), body: await server.read(length) };
}

function writePacket(server: Conversation, sequence: number, body: Buffer): void {
  const header = Buffer.from([0, 0, 0, sequence]);
  header.writeUIntLE(body.length, 0, 3);
  server.write(Buffer.concat([header, body]));
}

/** The request for TLS, and also the start of a login. */
function clientHeader(usesTls: boolean): Buffer {
  const header = Buffer.alloc(32);
  header.writeUInt32LE(LONG_PASSWORD | PROTOCOL_41 | SECURE_CONNECTION | PLUGIN_AUTH | (usesTls ? SSL : 0));
  header.writeUInt32LE(MAX_PACKET, 4);
  header.writeUInt8(UTF8, 8);
  return header;
}

function offersTls(greeting: Buffer, versionEnd: number): boolean {
  const flagsAt = versionEnd + 14; // After the connection's id and the first part of the challenge.
  return greeting.length >= flagsAt + 2 && (greeting.readUInt16LE(flagsAt) & SSL) !== 0;
}

/**
 * A server blocks a host that leaves too many handshakes unfinished, but not one whose logins it refuses.
 * The name is our own, since failures under the URL's user could lock that account.
 */
async function finishHandshake(server: Conversation, usesTls: boolean): Promise<void> {
  const login = Buffer.from('run-if\0\0mysql_native_password\0');
  writePacket(server, usesTls ? 2 : 1, Buffer.concat([clientHeader(usesTls), login]));
  let reply = await readPacket(server);
  if (reply.body[0] === AUTH_SWITCH) {
    writePacket(server, reply.sequence + 1, Buffer.alloc(0));
    reply = await readPacket(server);
  }
  if (reply.body[0] === OK) writePacket(server, 0, QUIT);
}

export async function askMysql(server: Conversation, { tls }: Login): Promise<Answer> {
  const { sequence, body } = await readPacket(server);
  if (body[0] === ERROR)
    return notReady(`MySQL says ${quoted(body.toString('utf8', 3).replace(/^#\w{5}/, ''))}`);
  const versionEnd = body.indexOf(0);
  if (sequence !== 0 || body[0] !== GREETING || versionEnd < 0) return notReady(NOT_MYSQL);
  // MariaDB puts a false version first, for old clients.
  const version = body.toString('utf8', 1, versionEnd).replace(/^5\.5\.5-(?=\d)/, '');

  const usesTls = tls !== undefined && offersTls(body, versionEnd);
  if (usesTls) {
    writePacket(server, 1, clientHeader(true));
    await server.startTls(tls);
  }
  // The greeting has given the answer, however this ends.
  await withTimeout(FAREWELL_MS, undefined, () => finishHandshake(server, usesTls)).catch(() => {});
  if (tls && !usesTls) return notReady('MySQL does not offer TLS, which the URL requires');
  return ready(`MySQL greets as ${quoted(version)}`);
}
