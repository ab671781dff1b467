import { defineCondition } from '../../core/define.js';
import { missing } from '../../core/options/faults.js';
import { asList } from '../../core/values.js';
import { displayPath, resolvePath } from '../../system/files/paths.js';
import { statIfExists } from '../../system/files/stat.js';

type FileResource = string | { file: string };

/** Ant nests a file in an element of its own, so `{ file: { file } }` is read too. */
export function toPath(file: FileResource): string | undefined {
  const path: unknown = typeof file === 'string' ? file : (Object(file) as { file?: unknown }).file;
  return typeof path === 'string' ? path : undefined;
}

function toPaths(files: FileResource | readonly FileResource[]): string[] | undefined {
  const paths = asList(files).map(toPath);
  return paths.every((path) => path !== undefined) ? paths : undefined;
}

/**
 * True when a file or folder with exactly this name exists.
 * @example resourceexists('dist/app.js')
 */
export const resourceexists = defineCondition({
  name: 'resourceexists',
  subject: 'file',
  help: 'a file or folder exists',
  options: {
    file: {
      type: 'path',
      required: true,
      aliases: ['resource'],
      // An empty name, as from an unset shell variable, would find the base directory itself.
      parse: (file: FileResource) => toPath(file) || undefined,
      help: 'the file or folder',
    },
  },
  short: ['file'],
  test({ file }, scope) {
    const { baseDir } = scope.context;
    const path = resolvePath(baseDir, file);
    scope.watch(path);
    const result = statIfExists(path) !== undefined;
    return { result, observed: `${displayPath(baseDir, path)} ${result ? 'exists' : 'does not exist'}` };
  },
});

/**
 * True when files all hold the same bytes. As in Ant, fewer than two files match, and so do files that are all missing.
 * @example resourcesmatch(['LICENSE', 'packages/a/LICENSE', 'packages/b/LICENSE'])
 */
export const resourcesmatch = defineCondition({
  name: 'resourcesmatch',
  subject: 'file',
  help: 'files all hold the same bytes',
  options: {
    files: { type: 'files', aliases: ['fileset', 'resources'], help: 'the files' },
    filelist: { type: 'files', help: 'more files' },
    file: { type: 'strings', parse: toPaths, help: 'more files, by their exact names' },
    asText: { type: 'boolean', default: false, help: 'whether to ignore line endings' },
  },
  short: ['files'],
  validate(has) {
    if (!has('files') && !has('filelist') && !has('file')) throw missing("needs 'files'", 'files');
  },
  test: async (options, scope) => (await import('./resourcesmatch.probe.js')).compareAll(options, scope),
});
