// The one way in which HTTP, its proxies and the databases start TLS.
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { isIP, isIPv6 } from 'node:net';
import {
  checkServerIdentity,
  connect,
  createSecureContext,
  type PeerCertificate,
  type SecureContext,
  type SecureContextOptions,
} from 'node:tls';
import type { Connection } from './connect.js';
import { withoutBrackets } from './loopback.js';

export interface TlsSettings {
  /** How much of the certificate has to be right. */
  verify: 'nothing' | 'authority' | 'host';
  /** Whom to trust, and the client's certificate. */
  secureContext?: SecureContext;
  /** The protocols to offer by ALPN. */
  protocols?: string[];
  /** Whether to leave the server's name out of the handshake (SNI). */
  omitsName?: boolean;
}

const MAX_CONTEXTS = 16;
const contexts = new Map<string, SecureContext>();

/** Parsing a bundle of authorities takes far longer than a check, so a wait does it once for the same text. */
export function secureContext(options: SecureContextOptions): SecureContext {
  const id = JSON.stringify(options);
  const context = contexts.get(id) ?? createSecureContext(options);
  if (contexts.size >= MAX_CONTEXTS) contexts.clear();
  contexts.set(id, context);
  return context;
}

/** Some Node 22 releases take an IPv6 address for a host name, and so refuse a certificate that is made out to it. */
const checkIdentity = (host: string, certificate: PeerCertificate): Error | undefined =>
  isIPv6(host) && new X509Certificate(certificate.raw).checkIP(host)
    ? undefined
    : checkServerIdentity(host, certificate);

/** Replaces the connection's socket at once, and resolves after the handshake with the server of this name. */
export async function startTls(connection: Connection, name: string, settings: TlsSettings): Promise<void> {
  const host = withoutBrackets(name);
  connection.socket = connect({
    socket: connection.socket,
    host,
    servername: isIP(host) || settings.omitsName ? undefined : host,
    secureContext: settings.secureContext,
    ALPNProtocols: settings.protocols,
    checkServerIdentity: settings.verify === 'host' ? checkIdentity : () => undefined,
    // Otherwise the choice is left to Node, which reads NODE_TLS_REJECT_UNAUTHORIZED.
    ...(settings.verify === 'nothing' && { rejectUnauthorized: false }),
  }).on('error', () => {}); // An error after the handshake reaches whoever reads by then.
  await once(connection.socket, 'secureConnect');
}
