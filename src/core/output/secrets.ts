import { escapeRegExp, printable, quote } from '../../system/text/quote.js';
import type { Context } from '../context.js';
import { isFalseWord, isTrueWord } from '../values.js';

const SECRET_WORD =
  /(secret|token|passw(or)?d|passphrase|credential|(api|private|access)_?key)s?(?![a-z])|(^|_)(pass|auth|authorization|cookie)$|._(key|pwd|pat)$/;

/** Whether a property, variable, option or header has a name that secrets go by. */
export const isSecretName = (name: string): boolean =>
  SECRET_WORD.test(
    name
      .replace(/([a-z])(?=[A-Z])/g, '$1_')
      .replace(/\W/g, '_')
      .toLowerCase(),
  );

/** To the end of the block, or of as much of it as a message quotes. */
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY-----(?:[^'"`]*?-----END [A-Z ]*-----|[^'"`]*)/g;

const KEY_OPTION = /([{ ,]['"]?key['"]?: ?)(?:'(?:\\.|[^'\\])*'|"[^"]*")/g;

/** Hides private keys. The name `key` is too common to be secret, except beside `cert`. */
function hideKeys(text: string): string {
  const hidden = text.replace(PRIVATE_KEY, '***').replace(/(\bpassphrase['"]?: ?)-?\d[\d.]*/g, '$1***');
  return /\bcert['"]?:/.test(text) ? hidden.replace(KEY_OPTION, "$1'***'") : hidden;
}

/** Returns a function that hides private keys, URL passwords, credentials in options, and the values of secret properties. */
export function createMask(context: Context): (text: string) => string {
  const variables = Object.keys(context.env)
    .filter(isSecretName)
    .map((name) => context.env[name] ?? '');
  const secrets = [...variables, ...context.store.secrets]
    .filter((value) => !isTrueWord(value) && !isFalseWord(value))
    // A very short value would blot out innocent text, so it is hidden only where it stands alone in quotes.
    .flatMap((value) =>
      value.length < 4
        ? [quote(value)]
        : [value, printable(value), quote(value).slice(1, -1), ...urlForms(value)],
    )
    .sort((a, b) => b.length - a.length);
  const known = secrets.length > 0 ? new RegExp(secrets.map(escapeRegExp).join('|'), 'g') : undefined;
  return (text) =>
    hideKeys(known ? text.replace(known, (found) => (/^'.{1,6}'$/.test(found) ? "'***'" : '***')) : text)
      .replace(/(:\/\/[^\s/:@]*):[^\s/]*@/g, '$1:***@')
      .replace(/([?&]([\w-]+)=)[^&\s'#]+/g, (all, key: string, name: string) =>
        isSecretName(name) ? `${key}***` : all,
      )
      .replace(
        /([{ ,]['"]?([\w-]+)['"]?: ?)(?:'(?:\\.|[^'\\])*'|"[^"]*")/g,
        (all, key: string, name: string) => (isSecretName(name) ? `${key}'***'` : all),
      )
      .replace(/(authorization: )(?!')[^'"\n]+/gi, '$1***');
}

function urlForms(value: string): string[] {
  try {
    return [encodeURIComponent(value), encodeURI(value)];
  } catch {
    return []; // Half of a surrogate pair cannot appear in a URL.
  }
}
