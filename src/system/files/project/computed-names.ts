import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { orElse } from '../../or-else.js';
import { escapeRegExp } from '../../text/quote.js';

const VALUE = /\$\{[^}]*\}/;

function matchesIn(dir: string, part: string): string[] {
  if (!VALUE.test(part)) return [join(dir, part)];
  // TypeScript is imported by the name of what it compiles to.
  const source = part
    .split(VALUE)
    .map(escapeRegExp)
    .join('.*')
    .replace(/js(x?)$/, '[jt]s$1');
  const pattern = new RegExp(`^${source}$`);
  const names = orElse(() => readdirSync(dir), []).filter((name) => pattern.test(name));
  return names.sort().map((name) => join(dir, name));
}

/** The paths that a relative name such as `./tasks/${name}.js` may stand for. As in bundlers, no value holds a slash. */
export const pathsOfTemplate = (template: string, from: string): string[] =>
  template.split('/').reduce((dirs, part) => dirs.flatMap((dir) => matchesIn(dir, part)), [from]);
