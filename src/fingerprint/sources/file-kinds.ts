// What a file's name says about whether work can depend on it.
import { basename } from 'node:path';

const EDITOR_NAME = /^(?:\.DS_Store|\._.*|\..*\.sw[a-px]|\.#.*|#.*#|4913|Thumbs\.db|desktop\.ini|\.idea)$/s;
const EDITOR_ENDING = /(?:~|___jb_(?:tmp|old)___|\.kate-swp)$/;

/** Swap and backup files, and what Finder and Explorer leave. It takes a name or a path. */
export function isEditorFile(path: string): boolean {
  // Each input is asked about, and one pattern for the whole path would be tried at each of its characters.
  const name = path.slice(path.lastIndexOf('/') + 1);
  return (
    EDITOR_NAME.test(name) ||
    EDITOR_ENDING.test(name) ||
    path.startsWith('.idea/') ||
    path.includes('/.idea/')
  );
}

const CACHE_OR_LOG =
  /^\..*(cache|_history$)|^__\w*cache__$|[.-]cache\.json$|\.(cache|log|tsbuildinfo|pid)$|\.log\.\d+$/i;

/** Whether a name suggests a cache or a log. That is only a guess, which git and observation overrule. */
export const isCacheName = (name: string): boolean => CACHE_OR_LOG.test(name);

export const hasCacheName = (path: string): boolean => isCacheName(basename(path));

/** Whether a name suggests what an incremental tool remembers of its last run. */
export const hasStateName = (path: string): boolean =>
  hasCacheName(path) && !/\.(log|pid|\d+)$|_history$/i.test(path);

/** Installed packages count by what the package manager has noted of them. */
const NOT_THE_PROJECT = new Set(['node_modules', '.git', '.yarn']);

/** Whether a file or folder of this name never counts unless it is declared. */
export const isNoise = (name: string): boolean => NOT_THE_PROJECT.has(name) || isEditorFile(name);

export const isDoc = (name: string): boolean =>
  /\.(md|rst|adoc)$|^(README|LICEN[CS]E|CHANGELOG)(\.txt)?$/i.test(name);
