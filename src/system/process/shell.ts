import { ConditionError } from '../condition-error.js';

/** `word` as one argument in an sh line. */
export const quoteForSh = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

/**
 * `word` as one argument in a cmd.exe line. Quotes are doubled, not escaped, so that cmd never
 * sees the text as unquoted, even when a .cmd file passes it on with `%*` and it is parsed again.
 * Only `%` is live inside quotes. It has no escape, so an empty slice of `%cd%` follows it and ends the would-be name.
 */
export function quoteForCmd(word: string): string {
  if (/[\r\n]/.test(word))
    throw new ConditionError('USAGE', 'cmd.exe cannot pass on an argument that holds a line break');
  if (/^[\w@+:./\\-]+$/.test(word)) return word;
  return `"${word.replace(/(\\*)("|$)/g, '$1$1$2$2').replaceAll('%', '%%cd:~,%')}"`;
}

/**
 * Joins the literal parts of a shell line with values that must stay text. On sh each value travels
 * in a variable, so nothing in it is ever parsed, whatever quotes the line puts around it.
 */
export function interpolate(parts: readonly (string | { value: string })[]): {
  line: string;
  variables: Record<string, string>;
} {
  const variables: Record<string, string> = {};
  let line = '';
  for (const [index, part] of parts.entries()) {
    if (typeof part === 'string') line += part;
    else if (process.platform === 'win32') {
      const quoted = quoteForCmd(part.value);
      const inQuotes = line.split('"').length % 2 === 0;
      // Inside the line's own quotes, the value's outer ones would close them.
      line += inQuotes ? quoted.replace(/^"(.*)"$/s, '$1') : quoted;
    } else {
      const name = `RUN_IF_VALUE_${index}`;
      variables[name] = part.value;
      const open = /['"]/.exec(line.replace(/\\.|'[^']*'|"(?:\\.|[^"\\])*"|(['"].*)/gs, '$1'))?.[0] ?? '';
      line += `${open}"$${name}"${open}`;
    }
  }
  return { line, variables };
}
