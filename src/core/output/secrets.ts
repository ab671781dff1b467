import type { Environment } from '../../system/process/environment.js';
import { sharedState } from '../../system/shared-state.js';
import type { Context } from '../context.js';
import { findCredentials, findUrlPasswords, isSecretName } from './credentials.js';
import { KnownSecrets, type Span } from './known-secrets.js';

export { isSecretName };

const HIDDEN = '***';
const WITHHELD = '*** (withheld, as it could not be checked for secrets)';

const noted = sharedState('secrets', () => new Set<string>());

/** A run of many tasks masks much, and each time asks about the same names. */
const secretNames = new Map<string, boolean>();

/** The values that are secret among variables or properties, or the secret parts of them. */
export function* secretsIn(entries: Iterable<readonly [string, string | undefined]>): Generator<string> {
  for (const [name, given] of entries) {
    const value = String(given ?? '');
    if (!secretNames.has(name)) secretNames.set(name, isSecretName(name));
    if (secretNames.get(name)) yield value;
    if (value.includes('@')) for (const span of findUrlPasswords(value)) yield value.slice(...span);
  }
}

/** Has the secrets among variables that only some commands get hidden everywhere from now on. */
export function noteSecrets(env: Environment): void {
  for (const secret of secretsIn(Object.entries(env))) if (!secret.includes('${')) noted.add(secret);
}

let latest: { key: string; known: KnownSecrets } | undefined;

function knownSecrets(context: Context | undefined): KnownSecrets {
  const values = [
    ...noted,
    ...secretsIn(Object.entries(context?.env ?? process.env)),
    ...(context?.store.secrets ?? []),
  ];
  const key = JSON.stringify(values);
  if (latest?.key !== key) latest = { key, known: new KnownSecrets(new Set(values)) };
  return latest.known;
}

/** All are found before any is replaced, so that hiding one cannot break up another. */
function findSecrets(text: string, known: KnownSecrets): Span[] {
  const spans = [...known.find(text), ...findCredentials(text)];
  return spans.filter(([start, end]) => start < end).sort(([a], [b]) => a - b);
}

function hide(text: string, spans: readonly Span[]): string {
  let shown = '';
  let done = -1;
  for (const [start, end] of spans) {
    if (start > done) shown += text.slice(Math.max(0, done), start) + HIDDEN;
    done = Math.max(done, end);
  }
  return shown + text.slice(Math.max(0, done));
}

/**
 * Returns a function that hides private keys, credentials, and the values of secret properties and variables.
 * Without a context, the variables are the process's. It never throws: text that it cannot check is withheld.
 */
export function createMask(context?: Context): (text: string) => string {
  let known: KnownSecrets | undefined;
  return (text) => {
    if (text === '') return text;
    try {
      known ??= knownSecrets(context);
      return hide(text, findSecrets(text, known));
    } catch {
      return WITHHELD; // The error may quote a secret too.
    }
  };
}

/** The masked text on either side of a position, for an excerpt. A secret that the position is in comes after it. */
export function maskAround(text: string, at: number): [before: string, after: string] {
  try {
    const spans = findSecrets(text, knownSecrets(undefined));
    const cut = spans.find(([start, end]) => start < at && at < end)?.[0] ?? at;
    const earlier = spans.filter(([start]) => start < cut);
    const before = hide(text.slice(0, cut), earlier);
    return [before, hide(text, spans).slice(before.length)];
  } catch {
    return ['', WITHHELD];
  }
}

/** Masks an error of ours that another program is about to print. */
export function maskInPlace(error: unknown, context: Context): void {
  if (!(error instanceof Error && 'explainsItself' in error)) return;
  const mask = createMask(context);
  Reflect.set(error, 'stack', mask(error.stack ?? ''));
  Reflect.set(error, 'message', mask(error.message));
}
