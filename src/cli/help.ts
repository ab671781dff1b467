import type { Vocabulary } from '../conditions/expression/parser.js';
import type { Signature } from '../core/builder.js';
import type { OptionDeclaration } from '../core/options/types.js';
import { ConditionError } from '../system/condition-error.js';
import { suggest } from '../system/text/spelling.js';
import { allFlags, findFlag } from './flags.js';
import { GROUPED_FLAGS } from './grouped-flags.js';
import { OPTIONS, type CliOption, type Mode } from './options.js';
import { table, type Row } from './print.js';

const flagRow = ([name, { value, help }]: [string, Pick<CliOption, 'value' | 'help'>]): Row => [
  `--${name} ${value ?? ''}`.trim(),
  help,
];

const optionRows = (only: Mode | undefined): Row[] =>
  Object.entries<CliOption>(OPTIONS)
    .filter(([, option]) => option.only === only)
    .map(flagRow);

const modifierRows = (): Row[] =>
  Object.entries(GROUPED_FLAGS).flatMap(([flag, { value, help }]) =>
    help ? [flagRow([flag.slice(2), { value, help }])] : [],
  );

function overview(vocabulary: Vocabulary): string {
  const flags = allFlags(vocabulary);
  const others = [...vocabulary]
    .filter(([name]) => !findFlag(name, vocabulary))
    .map(([name, { signature }]): Row => [name, signature.help]);
  return `Usage: run-if CONDITION... [OPTIONS] [-- COMMAND ARGS...]
       run-if task [NAME...] [OPTIONS]
       run-if wait-on|start-server-and-test|if-env|is-ci|run-script-os ARGS...

Runs the command when all the conditions hold, and otherwise says why not.

  run-if --not --ci -- husky
  run-if --os windows --then npm:clean:win --else npm:clean:nix
  run-if --start npm:serve --http http://localhost:3000 -- playwright test
  run-if "env.BRANCH == 'main' && available('dist')" -- ./deploy.sh

Conditions as flags, true when:
${table([...flags.map(flagRow), ...modifierRows(), ['--not', 'the next condition is false']])}

Expressions call those by name, and combine them with && || ! == != and ( ).
A bare name such as env.NODE_ENV reads a property. They can also call:
${table(others)}

wait-on's resources are conditions too: tcp:, http(s)://, http(s)-get://, file:, socket:
So are postgres://, mysql:// and redis:// URLs.

Options with conditions:
${table(optionRows('guard'))}

Options with task:
${table(optionRows('task'))}

Options with both:
${table([['-DNAME=VALUE', 'set a property'], ...optionRows(undefined)])}

Exit status: the command's own, or 0 when it is skipped. With no command, 0 for
true and 1 for false. 1 when a wait times out. 2 for misuse, or when a condition
cannot be answered.`;
}

function optionRow([name, option]: [string, OptionDeclaration]): Row {
  const notes = [
    option.values?.join(', ') ?? (option.type !== 'any' && !option.parse && option.type),
    option.required && 'required',
    option.default !== undefined && `default ${option.default}`,
    option.aliases && `also ${option.aliases.join(', ')}`,
  ].filter(Boolean);
  const help = option.help ?? '';
  const text = notes.length > 0 ? `${help} (${notes.join('; ')})` : help;
  return [name, text.trim()];
}

function forms({ name, short, options, operands }: Signature): string[] {
  if (operands === 'one') return [`${name}(CONDITION)`];
  if (operands === 'many') return [`${name}(CONDITION, ...)`];
  const hasOtherOptions = Object.keys(options).length > short.length;
  const parameters = hasOtherOptions ? [...short, '{OPTIONS}'] : short;
  const shortForm = `${name}(${parameters.join(', ')})`;
  return short.length > 0 ? [shortForm, `${name}({OPTIONS})`] : [shortForm];
}

function conditionPage(asked: string, vocabulary: Vocabulary): string {
  const name = asked.replace(/^-+/, '').toLowerCase();
  const flag = findFlag(name, vocabulary);
  const signature = vocabulary.get(name)?.signature;
  const help = signature?.help ?? flag?.help;
  if (help === undefined)
    throw new ConditionError(
      'UNKNOWN_NAME',
      `unknown condition '${name}'. ${suggest(name, [...vocabulary.keys()])}`,
    );
  const usages = signature ? forms(signature) : [];
  if (flag) usages.push(flagRow([name, flag])[0]);
  const options = Object.entries(signature?.options ?? {}).map(optionRow);
  const sections = [`${name}: true when ${help}`, usages.map((form) => `  ${form}`).join('\n')];
  if (options.length > 0) sections.push(`Options:\n${table(options)}`);
  return sections.join('\n\n');
}

export const helpText = (topic: string | undefined, vocabulary: Vocabulary): string =>
  topic === undefined ? overview(vocabulary) : conditionPage(topic, vocabulary);
