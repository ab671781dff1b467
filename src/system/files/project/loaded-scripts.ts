// Node has no list of the ES modules that it has loaded, but its debugger announces each script when it is enabled.
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { orElse } from '../../or-else.js';

/** Whether the text has an `import()` of anything but a plain string. */
export const hasComputedImport = (text: string): boolean =>
  /\bimport\s*\((?!\s*['"][^'"]*['"]\s*[,)])/.test(text);

function askDebugger(): string[] {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  const places: string[] = [];
  session.connect();
  session.on('Debugger.scriptParsed', ({ params }) => places.push(params.url));
  session.post('Debugger.enable');
  session.disconnect();
  return places.map((place) => (place.startsWith('file:') ? fileURLToPath(place) : place)).filter(isAbsolute);
}

let scripts: string[] | undefined;

/** The scripts that this process had loaded at the first call. What work loads later would differ from run to run. */
export const loadedScripts = (): string[] => (scripts ??= orElse(askDebugger, []).sort());
