// Which of the project's own files a script or config is made of. The text is searched, and not run, so the
// answer does not depend on what a run has happened to load. A doubtful import counts.
import { readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import { moduleEntries } from './modules.js';

/** Texts by the real paths of their files. */
export type Sources = ReadonlyMap<string, string>;

interface Module {
  text: string;
  imports: string[];
}

const SPECIFIER = /\b(?:from|import|require)\s*\(?\s*(['"`])([^'"`\n]+)\1/g;
const PYTHON_IMPORT = /^[ \t]*(?:from +([\w.]+) +)?import +(.*)/gm;
export const isScript = (name: string): boolean => /\.[cm]?[jt]sx?$/.test(name);
const EXTENSIONS = ['.ts', '.js', '.mts', '.mjs', '.cts', '.cjs', '.tsx', '.jsx', '.json'];

/** A file's real path, if it is the project's own. Installed packages are the lockfile's business. */
function ownFile(path: string): string | undefined {
  try {
    if (!statSync(path, { throwIfNoEntry: false })?.isFile()) return undefined;
    const real = realpathSync(path);
    return /[\\/](node_modules|\.yarn)[\\/]/.test(real) ? undefined : real;
  } catch {
    return undefined; // What cannot be looked at has not been loaded either.
  }
}

/** The files that Node, jiti or tsx may take a path for. */
function spellings(path: string): string[] {
  const asTypeScript = path.replace(/\.([cm]?)j(sx?)$/, '.$1t$2');
  if (isScript(path)) return [path, asTypeScript];
  return [path, ...EXTENSIONS.flatMap((ext) => [path + ext, join(path, `index${ext}`)])];
}

function resolveImport(specifier: string, from: string): string[] {
  if (isBuiltin(specifier) || /^run-if(\/|$)/.test(specifier)) return [];
  try {
    const paths = /^\.|^\/|^[a-z]:[\\/]/i.test(specifier)
      ? [resolve(from, specifier)]
      : moduleEntries(specifier, from);
    return paths.flatMap(spellings).flatMap((path) => ownFile(path) ?? []);
  } catch {
    return []; // Words in a comment or a string may look like an import.
  }
}

/** The modules that a Python script may import from its own folder. */
function pythonImports(text: string, dir: string): string[] {
  return [...text.matchAll(PYTHON_IMPORT)].flatMap(([, from = '', list = '']) => {
    const names = [from, ...(list.match(/[\w.]+/g) ?? []).map((name) => `${from}.${name}`)];
    return names
      .map((name) => join(dir, ...name.split('.')))
      .flatMap((path) => [`${path}.py`, join(path, '__init__.py')])
      .flatMap((path) => ownFile(path) ?? []);
  });
}

function readModule(path: string): Module {
  const text = readText(path);
  if (path.endsWith('.py')) return { text, imports: pythonImports(text, dirname(path)) };
  const specifiers = isScript(path) ? [...text.matchAll(SPECIFIER)].map((match) => match[2] ?? '') : [];
  return { text, imports: [...new Set(specifiers)].flatMap((one) => resolveImport(one, dirname(path))) };
}

/** Empty for a file that cannot be read. */
export function readText(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

function collect(roots: readonly string[], read: (path: string) => Module, find = ownFile): Sources {
  const paths = new Set(roots.flatMap((root) => find(root) ?? []));
  const sources = new Map<string, string>();
  for (const path of paths) {
    const { text, imports } = read(path);
    sources.set(path, text);
    for (const imported of imports) paths.add(imported);
  }
  return sources;
}

/** These files and the project's modules that they import, as they are now. */
export const sourcesOnDisk = (roots: readonly string[]): Sources => collect(roots, readModule);

const loaded = new Map<string, Module>();
const loadedPaths = new Map<string, string | undefined>();

function findLoaded(path: string): string | undefined {
  if (!loadedPaths.has(path)) loadedPaths.set(path, ownFile(path));
  return loadedPaths.get(path);
}

/** What a CommonJS module has required by a computed name, which its text does not show. */
function requiredBy(path: string, text: string): string[] {
  if (!/\brequire\s*\(\s*(?!['"][^'"]*['"]\s*\))/.test(text)) return [];
  const children = createRequire(path).cache[path]?.children ?? [];
  return children.flatMap(({ filename }) => ownFile(filename) ?? []);
}

function readLoadedModule(path: string): Module {
  const module = loaded.get(path) ?? readModule(path);
  loaded.set(path, module);
  return { text: module.text, imports: [...module.imports, ...requiredBy(path, module.text)] };
}

/**
 * As `sourcesOnDisk`, for code that this process has loaded. Each file is read once, since an edit after that
 * does not reach the code that is running; so call this as early as can be.
 */
export const loadedSources = (roots: readonly string[]): Sources =>
  collect(roots, readLoadedModule, findLoaded);
