import type { Fileset, SelectedFile } from '../../system/files/fileset.js';
import type { Mapper } from '../../system/files/mapper.js';

/** A string that is filled in later: by `${property}` expansion, or by Grunt. */
export type Template = `${string}\${${string}}${string}` | `${string}<%${string}%>${string}`;

/** Milliseconds, or text such as `'30s'`, `'1m30s'` or `'2 hours'`. */
export type Duration = number | string;

/** Stands for something named with `context.addReference`. */
export interface Reference {
  refid: string;
}

/** An Ant fileset: a folder, and patterns in which only `*`, `**`, `?` and braces are special. */
export interface FilesetOptions {
  dir: string;
  includes?: string | readonly string[];
  excludes?: string | readonly string[];
  defaultExcludes?: boolean | string;
  caseSensitive?: boolean | string;
  followSymlinks?: boolean | string;
  errorOnMissingDir?: boolean | string;
  select?: (file: SelectedFile) => boolean | Promise<boolean>;
}

/** Gulp-style globs, Ant filesets, references to either, or a list of these. */
export type Files = string | FilesetOptions | Reference | readonly Files[];

/** Says which targets are made from a source. A list is chained. */
export type MapperOptions =
  | { type: 'identity' | 'flatten' }
  | { type: 'merge'; to: string }
  | { type: 'glob' | 'package' | 'unpackage'; from: string; to: string }
  | { type: 'regexp'; from: string | RegExp; to: string }
  | { type: 'chained' | 'composite'; mappers: readonly MapperOptions[] }
  | ((source: string) => string | readonly string[] | null | undefined)
  | Reference
  | readonly MapperOptions[];

/** Folders and files: a list, or one string with `:` or `;` between them. */
export type SearchPath = string | Reference | readonly SearchPath[];

/** For each type of option: what a user gives, and what the test gets. */
export interface OptionTypes {
  string: [string | number | boolean, string];
  strings: [string | readonly string[], string[]];
  boolean: [boolean | string, boolean];
  number: [number | string, number];
  integer: [number | string, number];
  duration: [Duration, number];
  pattern: [string | RegExp, string | RegExp];
  path: [string, string];
  paths: [SearchPath, string[]];
  files: [Files, Fileset[]];
  mapper: [MapperOptions, Mapper];
  any: [unknown, unknown];
}

export interface OptionDeclaration {
  readonly type: keyof OptionTypes;
  /** One line, for `--help NAME`. */
  readonly help?: string;
  readonly required?: boolean;
  readonly default?: string | number | boolean;
  /** The only strings allowed. They match in any letter case. */
  readonly values?: readonly string[];
  /** The smallest and the largest number allowed. */
  readonly range?: readonly [number, number];
  /** Other names for the option. */
  readonly aliases?: readonly string[];
  /** False keeps `${name}` as written. */
  readonly expand?: boolean;
  /** Turns what the user gave into what the test gets, in place of the type's own rule. Throw, or return undefined, to refuse it. */
  readonly parse?: (value: never) => unknown;
  /**
   * An `undefined` that is given, as by an unset variable, becomes `''` and not the default.
   * @internal
   */
  readonly noticesUnset?: boolean;
  /** Advice to add when a value is refused. */
  readonly hint?: (value: string) => string | undefined;
}

export type Declarations = Readonly<Record<string, OptionDeclaration>>;

type Given<D extends OptionDeclaration> = D extends { parse: (value: infer I) => unknown }
  ? I
  : D extends { values: readonly (infer V)[] }
    ? V | Template
    : OptionTypes[D['type']][0];

type Parsed<D extends OptionDeclaration> = D extends { parse: (value: never) => infer O }
  ? Exclude<O, undefined>
  : D extends { values: readonly (infer V)[] }
    ? V
    : OptionTypes[D['type']][1];

type AliasOf<D> = D extends { aliases: readonly (infer A extends string)[] } ? A : never;
type Flat<T> = { [K in keyof T]: T[K] } & {};

/** The options that a user passes to a builder. */
export type GivenOptions<D extends Declarations> = Flat<
  { -readonly [K in keyof D as D[K] extends { required: true } ? K : never]: Given<D[K]> } & {
    -readonly [K in keyof D as (D[K] extends { required: true } ? never : K) | AliasOf<D[K]>]?: Given<D[K]>;
  }
>;

/** The options that a test gets: checked, expanded, with defaults filled in and paths made absolute. */
export type ParsedOptions<D extends Declarations> = {
  -readonly [K in keyof D]: D[K] extends { required: true } | { default: unknown }
    ? Parsed<D[K]>
    : Parsed<D[K]> | undefined;
};
