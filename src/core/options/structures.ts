import { ConditionError } from '../../system/condition-error.js';
import { globFileset, type Fileset } from '../../system/files/fileset.js';
import { chainMappers, combineMappers, SIMPLE_MAPPERS, type Mapper } from '../../system/files/mapper.js';
import { resolvePath, splitSearchPath, withSlashes } from '../../system/files/paths.js';
import { suggest } from '../../system/text/spelling.js';
import { expand, isTemplate } from '../expand.js';
import { valueText } from '../text-form.js';
import { asList, isRecord } from '../values.js';
import { convertByRules, type DeclarationsOf, type Stage } from './convert.js';
import { invalid, missing } from './faults.js';
import { nameOptionsIn } from './naming.js';
import { PLAIN_TYPES } from './plain-types.js';
import type { ParsedOptions } from './types.js';

/** @internal */
export const FILESET_OPTIONS = {
  dir: { type: 'path', required: true },
  includes: { type: 'strings' },
  excludes: { type: 'strings' },
  defaultExcludes: { type: 'boolean', default: true },
  caseSensitive: { type: 'boolean', default: true },
  followSymlinks: { type: 'boolean', default: true },
  errorOnMissingDir: { type: 'boolean', default: true },
  select: { type: 'any' },
} as const;

export const MAPPER_TYPES = [...Object.keys(SIMPLE_MAPPERS), 'chained', 'composite'];

const MAPPER_OPTIONS = {
  type: { type: 'string', required: true, values: MAPPER_TYPES },
  from: { type: 'pattern' },
  to: { type: 'string' },
  mappers: { type: 'any' },
} as const;

function parsePlainOptions<D extends DeclarationsOf<keyof typeof PLAIN_TYPES>>(
  declarations: D,
  given: unknown,
  stage: Stage,
): ParsedOptions<D> {
  return convertByRules(PLAIN_TYPES, declarations, nameOptionsIn(declarations, given), stage);
}

/** The items of a value, with lists flattened and each `{ refid }` replaced by what it names. */
function itemsOf(value: unknown, stage: Stage, trail: string[] = []): unknown[] {
  if (Array.isArray(value)) return value.flatMap((item) => itemsOf(item, stage, trail));
  if (!isRecord(value) || !Object.keys(value).some((key) => key.toLowerCase() === 'refid')) return [value];
  const { refid } = parsePlainOptions({ refid: { type: 'string', required: true } }, value, stage);
  const { context, unset } = stage;
  if (!context) return [];
  const known = [...context.store.referenceTypes.keys()];
  if (!known.includes(refid))
    throw new ConditionError('UNKNOWN_NAME', `unknown reference '${refid}'. ${suggest(refid, known)}`);
  if (trail.includes(refid))
    throw new ConditionError('CYCLE', `references form a cycle: ${[...trail, refid].join(' → ')}`);
  return itemsOf(expand(context.getReference(refid), context, unset), stage, [...trail, refid]);
}

export function parsePaths(value: unknown, stage: Stage): string[] | undefined {
  const items = itemsOf(value, stage);
  if (!items.every((item) => typeof item === 'string')) return undefined;
  const { context } = stage;
  return items.flatMap(splitSearchPath).map((path) => (context ? resolvePath(context.baseDir, path) : path));
}

/** Ant splits a string of patterns on commas and spaces; the items of a list are whole patterns. */
function patternList(given: unknown, items: string[] = []): string[] {
  return typeof given === 'string' ? (given.match(/(?:\{(?:[^{}]|\{[^{}]*\})*\}|[^\s,])+/g) ?? []) : items;
}

function parseFileset(value: Record<string, unknown>, stage: Stage): Fileset {
  const named = nameOptionsIn(FILESET_OPTIONS, value);
  const { includes, excludes, select, ...options } = convertByRules(
    PLAIN_TYPES,
    FILESET_OPTIONS,
    named,
    stage,
  );
  if (select !== undefined && typeof select !== 'function')
    throw invalid(`select must be a function, not ${valueText(select)}`);
  return {
    ...options,
    style: 'ant',
    includes: patternList(named.includes, includes),
    excludes: patternList(named.excludes, excludes),
    select: select as Fileset['select'],
  };
}

export function parseFiles(value: unknown, stage: Stage): Fileset[] | undefined {
  const items = itemsOf(value, stage);
  const globs = items.filter((item) => typeof item === 'string');
  const filesets = items.filter(isRecord);
  if (globs.length + filesets.length < items.length || globs.includes('')) return undefined;
  const fromGlobs = globs.length > 0 ? [globFileset(stage.context?.baseDir ?? '.', globs)] : [];
  return [...fromGlobs, ...filesets.map((one) => parseFileset(one, stage))];
}

function functionMapper(map: (source: string) => unknown): Mapper {
  return (source) =>
    asList(map(source) ?? []).map((target) => {
      if (typeof target === 'string') return withSlashes(target);
      throw invalid(
        `the mapper must return paths, but for ${source} it returned ${valueText(target)}`,
        'mapper',
      );
    });
}

function parseOneMapper(value: unknown, stage: Stage): Mapper {
  if (typeof value === 'function') return functionMapper(value as (source: string) => unknown);
  const options = parsePlainOptions(MAPPER_OPTIONS, value, stage);
  const { type, from = '', to = '', mappers } = options;
  if (!stage.context && [type, from].some(isTemplate)) return chainMappers([]);
  const simple = Object.entries(SIMPLE_MAPPERS).find(([name]) => name === type)?.[1];
  const lacking = (simple?.needs ?? (['mappers'] as const)).find((name) => options[name] === undefined);
  if (lacking) throw missing(`a ${type} mapper needs '${lacking}'`);
  if (from instanceof RegExp && type !== 'regexp')
    throw invalid(`a ${type} mapper takes no RegExp; use type 'regexp'`);
  if (simple) return simple.create(from, to);
  return type === 'chained'
    ? parseMapper(mappers, stage)
    : combineMappers(asList(mappers).map((one) => parseMapper(one, stage)));
}

export const parseMapper = (value: unknown, stage: Stage): Mapper =>
  chainMappers(itemsOf(value, stage).map((item) => parseOneMapper(item, stage)));
