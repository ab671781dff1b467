import { not } from '../conditions/built-ins.js';
import { isBuiltInName } from '../conditions/expression/names.js';
import { parseExpression, type Vocabulary } from '../conditions/expression/parse.js';
import type { Test } from '../core/condition.js';
import type { Context } from '../core/context.js';
import { ConditionError } from '../system/condition-error.js';
import { resolvePath } from '../system/files/paths.js';
import { statIfExists } from '../system/files/stat.js';
import { which } from '../system/process/which.js';
import { nearest } from '../system/text/spelling.js';
import { FORGOT_DASHES, requireValue, type Invocation, type Mark } from './args.js';
import { allFlags, findFlag } from './flags.js';
import { GROUPED_FLAGS, GroupedFlags, isGrouped, leaderOf } from './grouped-flags.js';
import { OPTIONS } from './options.js';
import { toPlan, type Item, type Plan } from './plan.js';
import { parseResource } from './resources.js';
import { splitAssignment, usage } from './usage.js';

const AFTER_LINE =
  'A shell line needs "double quotes" around it, and the command or its arguments need -- before them.';

function strayWord(word: string, advice: string): ConditionError {
  const message = `'${word}' is not a condition. ${advice}`;
  const mayBeProperty = /^[\w.-]+$/.test(word);
  return usage(mayBeProperty ? `${message} To test a property, use --isset ${word}.` : message);
}

/** Turns the words of a command line into conditions. */
class TermReader {
  private readonly queue: Invocation['words'];
  private readonly hasCommand: boolean;
  private readonly wordsAfterLine: number;
  private readonly markAt: (remaining: number) => Mark | undefined;
  private grouped = new GroupedFlags();

  constructor(
    { words, marks, beforeLine = words.length, rest, options }: Invocation,
    private readonly vocabulary: Vocabulary,
    private readonly context: Context,
  ) {
    this.queue = [...words];
    this.markAt = (remaining) => marks.get(words.length - remaining - 1);
    this.wordsAfterLine = words.length - beforeLine;
    this.hasCommand = (rest ?? options.then ?? options.else) !== undefined;
  }

  /** The conditions, with the options whose place matters between them. */
  all(): Item[] {
    const items: (() => Item)[] = [];
    let negations = 0;
    while (this.queue.length > 0) {
      const word = this.queue.shift();
      const mark = this.markAt(this.queue.length);
      if (mark) items.push(() => mark);
      if (mark?.name === 'until' || mark?.name === 'fail-if') {
        if (negations > 0) throw usage(`--not goes after --${mark.name}, right before its condition`);
        if (mark.name === 'until') this.startGroups();
      }
      if (word === '--not') negations++;
      if (word === undefined || word === '--not') continue;
      const build = this.term(word);
      const isNegated = negations % 2 === 1;
      if (build) items.push(() => ({ test: isNegated ? not(build()) : build() }));
      else if (negations > 0)
        throw usage(
          `--not cannot go before this ${word}, which adds to the first ${leaderOf(word)}. To leave files out, write ${leaderOf(word)} "!GLOB"`,
        );
      negations = 0;
    }
    if (negations > 0) throw usage('--not needs a condition after it, as in --not --ci');
    this.grouped.check();
    return items.map((build) => build());
  }

  private startGroups(): void {
    this.grouped.check();
    this.grouped = new GroupedFlags();
  }

  /** Undefined for a flag that only adds to another condition. */
  private term(word: string): (() => Test) | undefined {
    const [flag, inline] = splitAssignment(word);
    if (isGrouped(flag)) {
      const { value: label } = GROUPED_FLAGS[flag];
      if (label === undefined && inline !== undefined) throw usage(`${flag} takes no value`);
      return this.grouped.add(flag, label === undefined ? '' : this.valueOf(flag, label, inline));
    }
    const test = word.startsWith('-') ? this.flag(word) : (parseResource(word) ?? this.expression(word));
    return () => test;
  }

  private valueOf(flag: string, label: string, inline: string | undefined): string {
    const value = inline ?? requireValue(flag, label, this.queue.shift());
    if (/^'.*'$/s.test(value))
      throw usage(`cmd.exe keeps single quotes. Did you mean ${flag} "${value.slice(1, -1)}"?`);
    return value;
  }

  private flag(word: string): Test {
    const [spelling, inline] = splitAssignment(word);
    const name = spelling.slice(2).toLowerCase();
    const flag = spelling.startsWith('--') ? findFlag(name, this.vocabulary) : undefined;
    if (!flag) throw this.unknownFlag(spelling);
    if (!flag.value && inline !== undefined) throw usage(`${spelling} takes no value`);
    return flag.build(flag.value ? this.valueOf(spelling, flag.value, inline) : '');
  }

  private unknownFlag(spelling: string): ConditionError {
    const name = spelling.replace(/^-+/, '').toLowerCase();
    if (spelling.startsWith('--') && this.vocabulary.has(name) && name !== 'not') {
      return usage(
        `${name} needs more than a flag can say, so write it as an expression. See run-if --help ${name}`,
      );
    }
    if (name.startsWith('not-') || name.startsWith('no-')) {
      const rest = name.slice(name.indexOf('-') + 1);
      if (findFlag(rest, this.vocabulary))
        return usage(`unknown option ${spelling}. Did you mean --not --${rest}?`);
    }
    const flags = allFlags(this.vocabulary).map(([known]) => known);
    const near =
      name.length > 1 &&
      nearest(name, [
        'not',
        ...Object.keys(GROUPED_FLAGS).map((flag) => flag.slice(2)),
        ...Object.keys(OPTIONS),
        ...flags,
      ]);
    const advice = [near ? `Did you mean --${near}?` : 'See run-if --help.'];
    if (this.isAfterLine()) advice.push(AFTER_LINE);
    else if (!this.hasCommand) advice.push(FORGOT_DASHES);
    return new ConditionError('UNKNOWN_NAME', `unknown option ${spelling}. ${advice.join(' ')}`);
  }

  /** A lone word is the name of a property. But an unset one is false, so a word that is more likely a slip is refused. */
  private refuseStrayWord(word: string): void {
    const { baseDir, env } = this.context;
    if (this.vocabulary.has(word)) {
      const forms = findFlag(word, this.vocabulary) ? `--${word} or "${word}(…)"` : `"${word}(…)"`;
      throw usage(`${word} is a condition: write ${forms}`);
    }
    if (this.isAfterLine()) throw strayWord(word, AFTER_LINE);
    if (/^([\w.-]+:)?\d+$/.test(word))
      throw usage(`'${word}' is not a condition. Did you mean --socket ${word}?`);
    if (!this.hasCommand || which(word, baseDir, env))
      throw strayWord(word, 'If it is the command, put -- before it.');
    if (/[/\\:*]/.test(word) || statIfExists(resolvePath(baseDir, word)))
      throw strayWord(
        word,
        'For a file use --available. If a shell has expanded a glob, put "double quotes" around it.',
      );
  }

  private isAfterLine(): boolean {
    return this.queue.length < this.wordsAfterLine;
  }

  private expression(word: string): Test {
    if (word.trim() === '')
      throw usage('a condition is empty. Has a shell expanded a variable that is not set?');
    if (/^\w+=[^='"]*$/.test(word))
      throw usage(`'${word}' is not a condition. Did you mean --env ${word}, or -D${word}?`);
    const following = this.queue[0] ?? '';
    if (/^([=!]=|&&|\|\|)/.test(following))
      throw usage(`an expression has to be one argument: put "double quotes" around ${word} ${following} …`);
    const isLoneWord = /^[\w./\\:@*-]+$/.test(word) && word !== 'true' && word !== 'false';
    if (isLoneWord && !isBuiltInName(word) && !this.context.has(word)) this.refuseStrayWord(word);
    try {
      return parseExpression(word, this.vocabulary);
    } catch (error) {
      const mayBeCommand =
        error instanceof ConditionError &&
        error.code === 'SYNTAX' &&
        !this.hasCommand &&
        /^[\w./ -]+$|(&&|\|\|) *[\w./-]+ +[\w-]/.test(word);
      if (!mayBeCommand) throw error;
      throw new ConditionError(
        'SYNTAX',
        `${error.message}\nIf this holds the command, put -- or --then before it.`,
      );
    }
  }
}

/** What a command line asks. */
export function readTest(invocation: Invocation, vocabulary: Vocabulary, context: Context): Plan {
  return toPlan(new TermReader(invocation, vocabulary, context).all(), invocation.options);
}
