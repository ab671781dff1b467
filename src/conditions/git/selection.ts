import { lstatSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { compileFileset, isDefaultExclude, isNegation } from '../../system/files/select/fileset-rules.js';
import type { Fileset } from '../../system/files/select/fileset.js';
import { relativeName } from '../../system/files/paths.js';
import {
  enterFolder,
  enterPath,
  selectsFile,
  type PatternSet,
} from '../../system/files/select/pattern-set.js';
import { statIfExists } from '../../system/files/stat.js';
import type { Change } from '../../system/git/changes.js';
import { realPath } from '../../system/git/real-path.js';

/**
 * A folder from which a fileset's patterns go straight down: its own, or one that `..` or a link leads to.
 * Git names each file by its real path, which may have been deleted, so these take the place of a scan.
 */
interface Start {
  /** The folder as the fileset spells it. */
  path: string;
  real: string;
  patterns: PatternSet;
}

/** The names that lead down from a folder to a path, if it is in there. */
function namesBelow(folder: string, path: string): string[] | undefined {
  const prefix = folder.endsWith(sep) ? folder : folder + sep;
  return path.startsWith(prefix) ? path.slice(prefix.length).split(sep) : undefined;
}

function descend(patterns: PatternSet, names: string[], fileset: Fileset): PatternSet | undefined {
  const isExcluded = fileset.defaultExcludes && names.some((name) => isDefaultExclude(name, true));
  return isExcluded ? undefined : enterPath(patterns, names);
}

function selects(patterns: PatternSet, names: string[], fileset: Fileset): boolean {
  const name = names.at(-1) ?? '';
  const inside = descend(patterns, names.slice(0, -1), fileset);
  if (!inside || (fileset.defaultExcludes && isDefaultExclude(name, false))) return false;
  return selectsFile(inside, name);
}

/** The links among the names that the patterns spell out. Git may ignore them, as it does those in node_modules. */
function spelledLinks(folder: string, patterns: PatternSet): string[] {
  return patterns.names.flatMap((name) => {
    const path = join(folder, name);
    if (name === '..' || !statIfExists(path)) return [];
    if (lstatSync(path).isSymbolicLink()) return [path];
    const inside = enterFolder(patterns, name);
    return inside ? spelledLinks(path, inside) : [];
  });
}

const haveSameStates = (a: PatternSet, b: PatternSet): boolean =>
  a.states.length === b.states.length && a.states.every((state) => b.states.includes(state));

/** Tells which of git's changes a fileset selects, and under what path. */
export class Selection {
  private readonly starts: Start[] = [];
  private readonly startsByFolder = new Map<string, Start[]>();
  /** The selected links to files, by the real path of the file. */
  private readonly fileLinks = new Map<string, string>();

  constructor(
    private readonly fileset: Fileset,
    links: readonly string[],
  ) {
    this.add(fileset.dir, compileFileset(fileset, { dot: true }));
    // The list grows as it is gone through.
    for (const start of this.starts) {
      const above = enterFolder(start.patterns, '..');
      this.add(dirname(start.path), above);
      this.add(dirname(start.real), above);
      if (!fileset.followSymlinks) continue;
      for (const link of [...spelledLinks(start.real, start.patterns), ...links]) this.follow(start, link);
    }
  }

  private add(path: string, patterns: PatternSet | undefined): void {
    if (!patterns) return;
    const real = realPath(path);
    const isKnown = this.starts.some(
      (start) => start.real === real && haveSameStates(start.patterns, patterns),
    );
    if (!isKnown) this.starts.push({ path, real, patterns });
  }

  private follow(start: Start, link: string): void {
    const names = namesBelow(start.real, link);
    if (!names) return;
    const inside = descend(start.patterns, names, this.fileset);
    const isSelected = selects(start.patterns, names, this.fileset);
    const target = inside || isSelected ? statIfExists(link) : undefined;
    const path = join(start.path, ...names);
    if (target?.isDirectory()) this.add(path, inside);
    else if (target && isSelected) this.fileLinks.set(realPath(link), path);
  }

  /** Whether the patterns can select anything in a folder, which is given by its real path. */
  reaches(folder: string): boolean {
    return this.starts.some(({ real, patterns }) => {
      const names = namesBelow(real, folder);
      if (names) return descend(patterns, names, this.fileset) !== undefined;
      const goesDown = patterns.wildcards || patterns.names.some((name) => name !== '..');
      return goesDown && (real === folder || namesBelow(folder, real) !== undefined);
    });
  }

  private startsAbove(path: string): Start[] {
    const folder = dirname(path);
    const starts =
      this.startsByFolder.get(folder) ?? this.starts.filter(({ real }) => namesBelow(real, path));
    this.startsByFolder.set(folder, starts);
    return starts;
  }

  /** The path under which the fileset has a changed file, if it does. */
  async pathOf(change: Change): Promise<string | undefined> {
    for (const start of this.startsAbove(change.path)) {
      const names = namesBelow(start.real, change.path);
      if (!names || !selects(start.patterns, names, this.fileset)) continue;
      const path = join(start.path, ...names);
      if (await this.passesSelect(path)) return path;
    }
    const link = this.fileLinks.get(change.path);
    if (link && (await this.passesSelect(link))) return link;
    return change.isOpaque && this.reaches(change.path) ? change.path : undefined;
  }

  private async passesSelect(path: string): Promise<boolean> {
    const { select, dir } = this.fileset;
    if (!select) return true;
    const { size = 0, mtimeMs = 0 } = statIfExists(path) ?? {};
    return select({ path, relative: relativeName(dir, path), size, mtimeMs });
  }
}

/** The first of a fileset's patterns that can select nothing in the repository with this root. */
export function patternOutside(fileset: Fileset, root: string): string | undefined {
  const patterns = fileset.includes.length > 0 ? fileset.includes : ['**'];
  return patterns.find((pattern) => {
    if (fileset.style === 'gulp' && isNegation(pattern)) return false;
    return !new Selection({ ...fileset, includes: [pattern], excludes: [] }, []).reaches(root);
  });
}
