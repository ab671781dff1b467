import { resolvePath } from '../../system/files/paths.js';
import { blaming, invalid } from '../options/faults.js';
import { valueText } from '../text-form.js';

/** The arguments of `loadEnv` as full paths. With none it reads `.env`. */
export function envPaths(baseDir: string, files: readonly unknown[]): string[] {
  return blaming('loadEnv', () =>
    (files.length === 0 ? ['.env'] : files).map((file) => {
      if (typeof file !== 'string' || file === '')
        throw invalid(`expected a file's name, not ${valueText(file)}`);
      return resolvePath(baseDir, file);
    }),
  );
}
