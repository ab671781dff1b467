import { compileGlob, GLOBSTAR, type Part } from './glob.js';

/** One pattern. Among the rules that match a file, the last one decides. */
export interface Rule {
  glob: string;
  include: boolean;
  /** Whether no character in it is special. */
  literal?: boolean;
  /** Whether wildcards match names that start with a dot. */
  dot: boolean;
  /** Folders that this rule does not enter. */
  avoids?: readonly string[];
  /** The gulp-style pattern that it comes from. */
  pattern?: string;
}

/** A place in a compiled pattern: `part` is what the next name in the path has to match. */
interface State {
  part: Part;
  next: State | undefined;
  /** Whether a match here completes the pattern. */
  final: boolean;
  rule: Rule;
  rank: number;
}

/**
 * What the patterns can still match inside one folder. Matching name by name, instead of whole
 * paths, costs one short test a file and shows which folders need not be read at all.
 */
export interface PatternSet {
  readonly states: readonly State[];
  /** The states that a file's name can complete. */
  readonly finals: readonly State[];
  /** The names that the patterns spell out in this folder. */
  readonly names: readonly string[];
  /** Whether anything but those names could be selected. */
  readonly wildcards: boolean;
}

function toSet(states: readonly State[]): PatternSet {
  const parts = states.filter((state) => state.rule.include).map((state) => state.part);
  const names = parts.filter((part) => typeof part === 'string');
  return {
    states,
    finals: states.filter((state) => state.final),
    names: [...new Set(names)].sort(),
    wildcards: names.length < parts.length,
  };
}

function addState(states: Set<State>, state: State | undefined): void {
  if (!state) return;
  states.add(state);
  // `**` can match no name at all, so what follows it applies here too.
  if (state.part === GLOBSTAR) addState(states, state.next);
}

export function compilePatterns(
  rules: readonly Rule[],
  options: { nocase: boolean; noext: boolean },
): PatternSet {
  const states = new Set<State>();
  rules.forEach((rule, rank) => {
    const alternatives: Part[][] = rule.literal
      ? [rule.glob.split('/')]
      : compileGlob(rule.glob, { ...options, dot: rule.dot });
    for (const parts of alternatives) {
      let next: State | undefined;
      for (const part of parts.filter((one) => one !== '.').reverse()) {
        next = { part, next, final: !next || (next.part === GLOBSTAR && next.final), rule, rank };
      }
      addState(states, next);
    }
  });
  return toSet([...states]);
}

function matchesName({ part, rule }: State, name: string): boolean {
  if (typeof part === 'string') return part === name;
  if (name === '..') return false;
  return part === GLOBSTAR ? rule.dot || !name.startsWith('.') : part.test(name);
}

/** Whether the file with this name, in the set's folder, is selected. `onMatch` is told each pattern that matches it. */
export function selectsFile(
  { finals }: PatternSet,
  name: string,
  onMatch?: (pattern: string) => void,
): boolean {
  let winner: State | undefined;
  for (let index = 0; index < finals.length; index++) {
    const state = finals[index] as State;
    if (!matchesName(state, name)) continue;
    if (state.rule.pattern !== undefined) onMatch?.(state.rule.pattern);
    if (!winner || state.rank > winner.rank) winner = state;
  }
  return winner?.rule.include ?? false;
}

/** Whether the set takes its folder as a whole, as `src` and `src/**` do and `src/*.ts` does not. */
export function selectsWholeFolder({ finals }: PatternSet): boolean {
  const matching = finals.filter((state) => matchesName(state, '\0'));
  return matching.toSorted((a, b) => a.rank - b.rank).at(-1)?.rule.include ?? false;
}

/** The set for a subfolder, or undefined when nothing in it can be selected. */
export function enterFolder(outer: PatternSet, name: string): PatternSet | undefined {
  const inside = new Set<State>();
  for (const state of outer.states) {
    if (matchesName(state, name) && !state.rule.avoids?.includes(name))
      addState(inside, state.part === GLOBSTAR ? state : state.next);
  }
  let bestInclude = -1;
  let bestExcludeAll = -1;
  for (const { rule, rank, part, next } of inside) {
    if (rule.include) bestInclude = Math.max(bestInclude, rank);
    else if (part === GLOBSTAR && !next) bestExcludeAll = Math.max(bestExcludeAll, rank);
  }
  if (bestInclude <= bestExcludeAll) return undefined;
  // Below a `**` most folders have the same set as their parent.
  return inside.size === outer.states.length && outer.states.every((state) => inside.has(state))
    ? outer
    : toSet([...inside]);
}

/** The set for the folder that these names lead to, or undefined when nothing in it can be selected. */
export const enterPath = (states: PatternSet, folders: readonly string[]): PatternSet | undefined =>
  folders.reduce<PatternSet | undefined>((set, folder) => set && enterFolder(set, folder), states);

/** Whether a `/`-separated path is selected. The file need not exist. */
export function selectsPath(states: PatternSet, path: string): boolean {
  const folders = path.split('/');
  const name = folders.pop() ?? '';
  const inside = enterPath(states, folders);
  return inside !== undefined && selectsFile(inside, name);
}
