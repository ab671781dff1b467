// Node has no list of the ES modules that it has loaded, but its debugger announces each script when it is enabled.
import { createRequire } from 'node:module';
import { isAbsolute } from 'node:path';
import { orElse } from '../../or-else.js';
import { isInside } from '../paths.js';
import { pathOf } from './caller.js';
import { loadedSources, type Sources } from './own-modules.js';

const COMPUTED_IMPORT = /\bimport\s*\((?!\s*['"][^'"]*['"]\s*[,)])/;

function askDebugger(): string[] {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  const places: string[] = [];
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => places.push(params.url));
  session.post('Debugger.enable');
  session.disconnect();
  return places.map(pathOf).filter(isAbsolute);
}

/** JSON is no script, but is in this cache however it was imported. */
const askNode = (): string[] =>
  [...orElse(askDebugger, []), ...Object.keys(createRequire(import.meta.url).cache)].sort();

/** As at the first call, since what work loads later would differ from run to run. */
let loaded: string[] | undefined;

/** A loaded config and its modules. If their text does not name them all, that is all that has been loaded from the real folder `root`. */
export function configSources(files: readonly string[], root: string): Sources {
  const named = loadedSources(files);
  if (![...named.values()].some((text) => COMPUTED_IMPORT.test(text))) return named;
  loaded ??= askNode();
  return loadedSources([...files, ...loaded.filter((path) => isInside(root, path))]);
}
