import { ConditionError, messageOf } from '../condition-error.js';
import { splitLines } from '../text/decode.js';
import { syntaxError } from './entry.js';

type Tree = Record<string, unknown>;

/** Numbers travel as strings with this prefix, so that `1.10` and long ids keep every digit. */
const NUMBER = '\ue000#';

const MAX_DEPTH = 200;

const isTree = (value: unknown): value is Tree =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** Whether JSON.parse finds a fault in `text` before it runs out of text. */
function isBroken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    const position = /at position (\d+)/.exec(messageOf(error))?.[1];
    return position === undefined
      ? !messageOf(error).includes('Unexpected end')
      : Number(position) < text.length;
  }
}

/** V8 does not always say where JSON is broken, so this finds the shortest broken beginning. */
function lineOfFault(text: string): number {
  let [sound, broken] = [0, text.trimEnd().length];
  while (broken - sound > 1) {
    const middle = (sound + broken) >> 1;
    if (isBroken(text.slice(0, middle))) broken = middle;
    else sound = middle;
  }
  return splitLines(text.slice(0, sound)).length - 1;
}

function parseTree(text: string, file: string): Tree {
  if (text.trim() === '') return {};
  try {
    JSON.parse(text);
  } catch {
    throw syntaxError(
      file,
      lineOfFault(text),
      'this is not valid JSON; look for a stray comma, a comment or a missing quote',
    );
  }
  let inString = false;
  let depth = 0;
  const marked = text.replace(/\\.|["[\]{}]|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    else if (!inString && '[{]}'.includes(token)) depth += '[{'.includes(token) ? 1 : -1;
    else if (!inString) return `"${NUMBER}${token}"`;
    if (depth > MAX_DEPTH)
      throw new ConditionError('LIMIT', `${file} is nested more than ${MAX_DEPTH} levels deep`);
    return token;
  });
  const tree: unknown = JSON.parse(marked);
  if (!isTree(tree)) throw syntaxError(file, 0, 'expected an object of names and values');
  return tree;
}

const stringify = (value: unknown, indent?: string): string =>
  JSON.stringify(value, null, indent).replace(new RegExp(`"${NUMBER}([\\d.eE+-]+)"`, 'g'), '$1');

function flatten(tree: Tree, prefix: string): [string, string][] {
  return Object.entries(tree).flatMap(([key, value]): [string, string][] => {
    if (value === null) return [];
    if (isTree(value)) return flatten(value, `${prefix}${key}.`);
    return [
      [prefix + key, typeof value === 'string' && !value.startsWith(NUMBER) ? value : stringify(value)],
    ];
  });
}

/** The properties in a JSON object. Nested names are joined with dots, a list stays JSON, and null is unset. */
export const parseJson = (text: string, file: string): [string, string][] =>
  flatten(parseTree(text, file), '');

function remove(tree: Tree, name: string): void {
  for (const [key, value] of Object.entries(tree)) {
    if (isTree(value) && name.startsWith(`${key}.`)) remove(value, name.slice(key.length + 1));
    else if (key === name && !isTree(value)) delete tree[key];
  }
}

/** The JSON text with one property set or cleared. */
export function updateJson(text: string, file: string, name: string, value: string | undefined): string {
  const tree = parseTree(text, file);
  if (value !== undefined && Object.hasOwn(tree, name) && isTree(tree[name]))
    throw syntaxError(file, 0, `saving '${name}' would replace an object`);
  remove(tree, name);
  const updated = stringify(
    value === undefined ? tree : { ...tree, [name]: value },
    /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ',
  );
  return `${updated}\n`.replaceAll('\n', text.includes('\r\n') ? '\r\n' : '\n');
}
