import { codeOf } from '../condition-error.js';
import type { Address, Connection } from './connect.js';
import { Unreachable } from './failure.js';
import type { TlsSettings } from './tls.js';

const MAX_BYTES = 64 * 1024;

/** Where a server is, and the name on its certificate if that is not the address's. */
export type Server = Address & { name?: string };

/** A short exchange with a server, of which at most 64 KiB is kept. A read rejects if it can never be met. */
export class Conversation {
  private unread = Buffer.alloc(0);
  private received = 0;
  private failure: Error | undefined;
  private wake = (): void => {};

  constructor(
    private readonly connection: Connection,
    private readonly address: Server,
  ) {
    this.listen();
  }

  write(data: Buffer | string): void {
    const { socket } = this.connection;
    if (socket.writable) socket.write(data);
  }

  async read(length: number): Promise<Buffer> {
    while (this.unread.length < length) await this.more();
    const bytes = this.unread.subarray(0, length);
    this.unread = this.unread.subarray(length);
    return bytes;
  }

  async readLine(): Promise<string> {
    while (!this.unread.includes('\n')) await this.more();
    const line = await this.read(this.unread.indexOf('\n') + 1);
    return line.toString().trimEnd();
  }

  async startTls(settings: TlsSettings): Promise<void> {
    const { startTls } = await import('./tls.js');
    if (this.unread.length > 0) throw new Unreachable('the server sent plain text where TLS should start');
    if (!this.connection.socket.writable)
      throw new Unreachable('the connection was closed before TLS could start');
    const name = this.address.name ?? ('host' in this.address ? this.address.host : 'localhost');
    const handshake = startTls(this.connection, name, settings);
    this.listen();
    try {
      await handshake;
    } catch (error) {
      const isPlain = /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG/.test(codeOf(error) ?? '');
      throw isPlain ? new Unreachable('the server does not speak TLS') : error;
    }
  }

  private listen(): void {
    this.connection.socket
      .on('data', (chunk: Buffer) => this.receive(chunk))
      .on('error', (error) => this.fail(error))
      .on('close', () => this.fail(new Unreachable('connected, but it hung up without an answer')));
  }

  private receive(chunk: Buffer): void {
    const room = MAX_BYTES - this.received;
    this.received += chunk.length;
    if (room > 0) this.unread = Buffer.concat([this.unread, chunk.subarray(0, room)]);
    if (this.received > MAX_BYTES) this.fail(new Unreachable('the answer is longer than 64 KiB'));
    this.wake();
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this.wake();
  }

  private more(): Promise<void> {
    if (this.failure) return Promise.reject(this.failure);
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }
}
