import { ConditionError, messageOf } from '../condition-error.js';

const JAVA_ANCHORS: Record<string, string> = {
  '\\A': '(?<![^])',
  '\\z': '(?![^])',
  '\\Z': '(?=\\r?\\n?(?![^]))',
};

/**
 * Compiles a pattern so that it can be tested many times. A string may use what Ant builds
 * use from Java: leading `(?ims)` flags, `\A`, `\z`, `\Z`, `\p{…}`, and `$` before a final newline.
 */
export function compileRegExp(pattern: string | RegExp, extraFlags = ''): RegExp {
  const compile = (source: string, flags: string): RegExp => {
    try {
      return new RegExp(source, [...new Set(flags)].join(''));
    } catch (cause) {
      throw new ConditionError('INVALID_OPTION', messageOf(cause), { cause });
    }
  };
  if (typeof pattern !== 'string')
    return compile(pattern.source, pattern.flags.replace(/[gy]/g, '') + extraFlags);

  const [prefix = '', inline = ''] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const flags = inline + extraFlags + (/\\[pP]\{/.test(pattern) ? 'u' : '');
  const source = pattern.slice(prefix.length);
  compile(
    source.replace(/\\./gs, (token) => (token in JAVA_ANCHORS ? '' : token)),
    flags,
  ); // errors quote the user's text
  const translate = (token: string): string =>
    JAVA_ANCHORS[token === '$' && !flags.includes('m') ? '\\Z' : token] ?? token;
  return compile(source.replace(/\\.|\[(?:\\.|[^\]\\])*\]|\$/gs, translate), flags);
}
