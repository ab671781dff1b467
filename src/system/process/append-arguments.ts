// Adds arguments to a shell line's last command, or refuses a line that would run them or drop them.
import { ConditionError } from '../condition-error.js';
import { quote } from '../text/quote.js';
import { whyNoCmdArgument } from './cmd-syntax.js';
import { readSh, type Token } from './sh-syntax.js';
import { quoteForCmd } from './shell.js';

/** The shell's own words that run the next word as a command. */
const PREFIXES = ['exec', 'command', 'builtin', 'time', '.', 'source'];

const VARIABLE = /^\$(?:([a-z_]\w*)|\{([a-z_]\w*)\})$/i;

const refusal = (line: string, problem: string): ConditionError =>
  new ConditionError(
    'USAGE',
    `the arguments cannot be added to ${quote(line)}, which ${problem}. End the line with the command that should get them`,
  );

const unquoted = ({ text }: Token): string => text.replace(/\\\n|['"\\]/g, '');

const SUBSTITUTION = /\$\(.*\)|`.*`/gs;
const PARAMETER = /\$(?:\w+|[@*!-])|"\$@"|\\\n/g;
/** With no default that is sure to be a word. */
const BRACED = /\$\{(?:\w*|[@*])(?::?[-=]\s*|(?::?\+|[#%])[^}]*)?\}/g;

/** Whether a word is nothing but expansions that can leave no word at all. */
const canVanish = ({ text }: Token): boolean =>
  text.replace(SUBSTITUTION, '').replace(PARAMETER, '').replace(BRACED, '') === '';

/** The line with `"$@"` after its last word, and so before any comment or here-document. */
export function appendForSh(given: string): string {
  const line = given.trimEnd().endsWith('\\') ? given : given.trimEnd();
  const { tokens, problem } = readSh(line);
  if (problem) throw refusal(given, `has ${problem}`);
  while (tokens.at(-1)?.text === '\n') tokens.pop();
  const last = tokens.at(-1);
  if (!last) throw refusal(given, 'has no command');
  if (last.role === 'operator' || last.role === 'redirection') throw refusal(given, `ends in ${last.text}`);

  const command = tokens.slice(tokens.findLastIndex(({ role }) => role === 'operator') + 1);
  const start = command.findIndex(({ role }) => role === 'name');
  const words =
    start === -1 ? [] : command.slice(start).filter(({ role }) => role === 'name' || role === 'argument');
  const names = words.filter((word) => !PREFIXES.includes(unquoted(word)) && !word.text.startsWith('-'));
  const [first] = names;
  if (!first) throw refusal(given, 'does not end in a simple command');
  const name = names.find((word) => !canVanish(word));
  if (name && unquoted(name) === 'eval') throw refusal(given, 'would have eval read them as shell syntax');
  const rest = ` "$@"${line.slice(last.end)}`;
  if (name) return line.slice(0, last.end) + rest;

  // Were `$CC` empty, the first argument would be the command. The shell stops at `${CC:?}` instead.
  if (!VARIABLE.test(first.text))
    throw refusal(given, `has no command if ${first.text} gives nothing; put it in double quotes`);
  const required = first.text.replace(VARIABLE, '$${$1$2:?}');
  return line.slice(0, first.end - first.text.length) + required + line.slice(first.end, last.end) + rest;
}

export function appendForCmd(given: string, args: readonly string[]): string {
  const line = given.trimEnd();
  const problem = whyNoCmdArgument(line);
  if (problem) throw refusal(given, problem);
  return [line, ...args.map(quoteForCmd)].join(' ');
}
