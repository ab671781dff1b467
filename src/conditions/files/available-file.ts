import { basename, dirname } from 'node:path';
import type { Outcome, Scope } from '../../core/condition.js';
import { invalid } from '../../core/options/faults.js';
import { ancestors, displayPath, resolvePath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';
import type { Wanted } from './available.probe.js';

const search = () => import('./available.probe.js');

/** Where to look for a file, in Ant's order. An entry of `filePath` may itself be the file, or lie in it. */
function candidates(
  file: string,
  filePath: string[] | undefined,
  searchParents: boolean,
  baseDir: string,
): [dir: string, name: string][] {
  const path = resolvePath(baseDir, file);
  const name = filePath ? displayPath(baseDir, path) : file;
  return (filePath ?? [baseDir]).flatMap((entry): [string, string][] => {
    if (filePath && (name === entry || name === basename(entry)))
      return [
        [dirname(entry), basename(entry)],
        [entry, name],
      ];
    const folders = searchParents && statIfExists(dirname(entry)) ? ancestors(entry) : [entry];
    return folders.map((dir) => [dir, name]);
  });
}

function describeAbsence(file: string, { filePath }: Wanted): string {
  if (file.includes('*')) return `no file matches ${file}`;
  if (filePath) return `${file} is not on filePath`;
  return `${file} does not exist`;
}

async function findFile(file: string, wanted: Wanted, scope: Scope): Promise<Outcome> {
  const { baseDir } = scope.context;
  const isGlob = file.includes('*');
  let observed = describeAbsence(file, wanted);
  if (/[\n\r\t]/.test(file)) observed += '; in a string a backslash starts an escape, so write / or \\\\';
  const filePath = wanted.filePath && (await (await search()).entriesOf(wanted.filePath, scope));
  for (const [dir, name] of candidates(file, filePath, wanted.searchParents, baseDir)) {
    const path = resolvePath(dir, name);
    scope.watch(path);
    const stats = statIfExists(path);
    if (stats) {
      const fits = !wanted.type || (wanted.type === 'dir' ? stats.isDirectory() : stats.isFile());
      const shown = displayPath(baseDir, path);
      if (fits) return { result: true, observed: `${shown} exists` };
      observed = `${shown} is not a ${wanted.type === 'dir' ? 'folder' : 'file'}`;
    } else if (isGlob) {
      if (wanted.type === 'dir')
        throw invalid("a name with * matches files only, so 'type' cannot be dir", 'type');
      const match = await (await search()).findWildcard(dir, name, scope);
      if (match !== undefined) return { result: true, observed: `${displayPath(baseDir, match)} exists` };
    }
  }
  return { result: false, observed };
}

const SEARCHES = { module: 'findNodeModule', resource: 'findResource', command: 'findCommand' } as const;

export async function findAll(wanted: Wanted, scope: Scope): Promise<Outcome> {
  const seen: string[] = [];
  for (const option of ['file', 'module', 'resource', 'command'] as const) {
    const name = wanted[option];
    if (name === undefined) continue;
    // An empty name, as from an unset shell variable, would find the base directory itself.
    if (name === '') throw invalid(`option '${option}' is empty`, option);
    if (name.includes('\0')) throw invalid(`option '${option}' is not a valid name`, option);
    const find = option === 'file' ? findFile : (await search())[SEARCHES[option]];
    const outcome = await find(name, wanted, scope);
    if (!outcome.result) return outcome;
    seen.push(outcome.observed);
  }
  return { result: true, observed: seen.join(', ') };
}
