import { compileRegExp } from '../text/regexp.js';
import { withSlashes } from './paths.js';

/** Gives the targets for a `/`-separated source name. None means that the source does not count. */
export type Mapper = (source: string) => string[];

function globMapper(from: string, to: string, adapt = (middle: string): string => middle): Mapper {
  const split = (pattern: string): [string, string?] => {
    const star = pattern.lastIndexOf('*');
    return star === -1 ? [pattern] : [pattern.slice(0, star), pattern.slice(star + 1)];
  };
  const [prefix, suffix] = split(withSlashes(from));
  const [toPrefix, toSuffix] = split(withSlashes(to));
  return (source) => {
    const end = source.length - (suffix?.length ?? 0);
    const matches =
      suffix === undefined
        ? source === prefix
        : end >= prefix.length && source.startsWith(prefix) && source.endsWith(suffix);
    if (!matches) return [];
    return [
      toSuffix === undefined ? toPrefix : toPrefix + adapt(source.slice(prefix.length, end)) + toSuffix,
    ];
  };
}

function regexpMapper(from: string | RegExp, to: string): Mapper {
  const pattern = compileRegExp(from);
  return (source) => {
    const match = pattern.exec(source);
    if (!match) return [];
    const fillIn = (_: string, group: string): string =>
      group === '\\' ? '/' : (match[Number(group)] ?? '');
    return [to.replace(/\\(\d|\\)/g, fillIn)];
  };
}

/** Ant's mappers by type, each with the options that it needs. */
export const SIMPLE_MAPPERS = {
  identity: { needs: [], create: () => (source) => [source] },
  flatten: { needs: [], create: () => (source) => [source.slice(source.lastIndexOf('/') + 1)] },
  merge: { needs: ['to'], create: (_, to) => () => [withSlashes(to)] },
  glob: { needs: ['from', 'to'], create: (from, to) => globMapper(String(from), to) },
  regexp: { needs: ['from', 'to'], create: regexpMapper },
  package: {
    needs: ['from', 'to'],
    create: (from, to) => globMapper(String(from), to, (name) => name.replaceAll('/', '.')),
  },
  unpackage: {
    needs: ['from', 'to'],
    create: (from, to) => globMapper(String(from), to, (name) => name.replaceAll('.', '/')),
  },
} satisfies Record<
  string,
  { needs: ('from' | 'to')[]; create: (from: string | RegExp, to: string) => Mapper }
>;

/** Feeds each mapper's targets to the next. */
export const chainMappers =
  (mappers: readonly Mapper[]): Mapper =>
  (source) =>
    mappers.reduce((names, mapper) => names.flatMap((name) => mapper(name)), [source]);

/** Gives the targets of all the mappers. */
export const combineMappers =
  (mappers: readonly Mapper[]): Mapper =>
  (source) =>
    mappers.flatMap((mapper) => mapper(source));
