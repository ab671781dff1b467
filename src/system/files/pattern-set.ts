import { GLOBSTAR, Minimatch, type ParseReturnFiltered } from 'minimatch';

/** One pattern. Among the rules that match a file, the last one decides. */
export interface Rule {
  glob: string;
  include: boolean;
  /** Whether wildcards match names that start with a dot. */
  dot: boolean;
  /** Folders that this rule does not enter. */
  avoids?: readonly string[];
  /** Called when the rule matches a file. */
  onMatch?: () => void;
}

/** A place in a compiled pattern: `part` is what the next name in the path has to match. */
interface State {
  part: ParseReturnFiltered;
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
export type PatternSet = readonly State[];

function addState(states: Set<State>, state: State | undefined): void {
  for (; state; state = state.part === GLOBSTAR ? state.next : undefined) states.add(state);
}

export function compilePatterns(
  rules: readonly Rule[],
  options: { nocase: boolean; noext: boolean },
): PatternSet {
  const states = new Set<State>();
  rules.forEach((rule, rank) => {
    const settings = {
      ...options,
      dot: rule.dot,
      nonegate: true,
      nocomment: true,
      platform: 'linux' as const,
    };
    for (const parts of new Minimatch(rule.glob, settings).set) {
      let next: State | undefined;
      for (const part of parts.filter((one) => one !== '.').reverse()) {
        next = { part, next, final: !next || (next.part === GLOBSTAR && next.final), rule, rank };
      }
      addState(states, next);
    }
  });
  return [...states];
}

function matchesName({ part, rule }: State, name: string): boolean {
  if (typeof part === 'string') return part === name;
  if (name === '..') return false;
  return part === GLOBSTAR ? rule.dot || !name.startsWith('.') : part.test(name);
}

/** Whether the file with this name, in the set's folder, is selected. */
export function selectsFile(states: PatternSet, name: string): boolean {
  let winner: State | undefined;
  for (const state of states) {
    if (!state.final || !matchesName(state, name)) continue;
    state.rule.onMatch?.();
    if (!winner || state.rank > winner.rank) winner = state;
  }
  return winner?.rule.include ?? false;
}

/** The set for a subfolder, or undefined when nothing in it can be selected. */
export function enterFolder(states: PatternSet, name: string): PatternSet | undefined {
  const inside = new Set<State>();
  for (const state of states) {
    if (matchesName(state, name) && !state.rule.avoids?.includes(name)) {
      addState(inside, state.part === GLOBSTAR ? state : state.next);
    }
  }
  let bestInclude = -1;
  let bestExcludeAll = -1;
  for (const { rule, rank, part, next } of inside) {
    if (rule.include) bestInclude = Math.max(bestInclude, rank);
    else if (part === GLOBSTAR && !next) bestExcludeAll = Math.max(bestExcludeAll, rank);
  }
  return bestInclude > bestExcludeAll ? [...inside] : undefined;
}

/** The names that patterns spell out in this folder, and whether anything else could be selected. */
export function literalNames(states: PatternSet): { names: string[]; wildcards: boolean } {
  const parts = states.filter((state) => state.rule.include).map((state) => state.part);
  const names = parts.filter((part) => typeof part === 'string');
  return { names: [...new Set(names)].sort(), wildcards: names.length < parts.length };
}

/** Whether a `/`-separated path is selected. The file need not exist. */
export function selectsPath(states: PatternSet, path: string): boolean {
  const folders = path.split('/');
  const name = folders.pop() ?? '';
  const inside = folders.reduce<PatternSet | undefined>(
    (set, folder) => set && enterFolder(set, folder),
    states,
  );
  return inside !== undefined && selectsFile(inside, name);
}
