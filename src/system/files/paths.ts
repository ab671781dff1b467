import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';

export const withSlashes = (path: string): string => path.replaceAll('\\', '/');

/** Resolves a path that a user wrote, in which `/` and `\` both separate. */
export const resolvePath = (baseDir: string, path: string): string =>
  resolve(baseDir, sep === '/' ? withSlashes(path) : path);

/** An absolute path for POSIX with no empty, `.` or `..` part. */
const isPlain = (path: string): boolean => sep === '/' && path[0] === '/' && !/\/\.{0,2}(\/|$)/.test(path);

/** The way from a folder to a file on disk, with `/` between the parts. */
export function relativeName(from: string, path: string): string {
  if (path === from) return '';
  // Node's `relative` resolves both paths anew, which shows in a run of many tasks.
  if (!isPlain(from) || !isPlain(path)) return relative(from, path).replaceAll(sep, '/');
  let [common, way] = [from, ''];
  while (!isInside(common, path)) {
    common = common.slice(0, common.lastIndexOf('/'));
    way += '../';
  }
  return path === common ? way.slice(0, -1) : way + path.slice(common.length + 1);
}

/** A path for messages: relative when it lies in the base directory. */
export function displayPath(baseDir: string, path: string): string {
  const name = relativeName(baseDir, path);
  const isOutside = /^\.\.(\/|$)/.test(name) || isAbsolute(name);
  return isOutside ? path : name || '.';
}

/** Splits an Ant path on `:` and `;`, keeping Windows drive letters whole. */
export const splitSearchPath = (text: string): string[] =>
  text.match(sep === '/' ? /[^:;]+/g : /(?:[a-z]:(?=[\\/]))?[^:;]+/gi) ?? [];

/** A folder and each folder above it. */
export function ancestors(dir: string): string[] {
  const parent = dirname(dir);
  return parent === dir ? [dir] : [dir, ...ancestors(parent)];
}

/** Whether an absolute path is this folder or lies in it. */
export const isInside = (dir: string, path: string): boolean =>
  path.startsWith(dir) && (path.length === dir.length || path[dir.length] === sep || dir.endsWith(sep));
