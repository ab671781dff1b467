const LONG = 256 * 1024;
const UNITS = 0x10000;

const spellUnit = (code: number): string => `\\u${code.toString(16).padStart(4, '0')}`;

/** A class or an escape under the `v` flag, as a plain class of the UTF-16 units that it matches. */
function toPlainClass(source: string): string {
  const member = new RegExp(source, 'v');
  const has = (code: number): boolean => code < UNITS && member.test(String.fromCharCode(code));
  let ranges = '';
  for (let code = 0; code < UNITS; code++) {
    if (!has(code)) continue;
    const first = code;
    while (has(code + 1)) code++;
    ranges += `${spellUnit(first)}-${spellUnit(code)}`;
  }
  return `[${ranges}]`;
}

/** In a translation every bare bracket belongs to a class, since a literal one is spelled by its code. */
function withoutUnicodeFlag({ source, flags }: RegExp): RegExp {
  const classes = new Map<string, string>();
  let plain = '';
  let pending = '';
  let depth = 0;
  for (const [token] of source.matchAll(/\\[pPu]\{[^}]*\}|./gs)) {
    if (token === '[') depth++;
    if (token === ']') depth--;
    pending += token;
    if (depth > 0) continue;
    if (pending.length > 1 && !classes.has(pending)) classes.set(pending, toPlainClass(pending));
    plain += classes.get(pending) ?? pending;
    pending = '';
  }
  return new RegExp(plain, flags.replace('v', ''));
}

/**
 * Returns `exec` for a translated pattern. Under the `v` flag a loop such as `.*` is slow, and runs out of stack
 * after some millions of characters. A long text with no surrogate pair does not need the flag.
 */
export function searcherFor(regexp: RegExp): (text: string) => RegExpExecArray | null {
  let plain: RegExp | undefined;
  return (text) => {
    if (text.length < LONG || /[\ud800-\udfff]/.test(text)) return regexp.exec(text);
    plain ??= withoutUnicodeFlag(regexp);
    return plain.exec(text);
  };
}
