import { release } from 'node:os';
import type { Platform } from '../../system/operating-systems.js';
import { nodeArch, nodeName, PLATFORM_NAMES } from '../../system/operating-systems.js';
import { suggest } from '../../system/text/spelling.js';
import { invalid } from '../options/faults.js';
import { parsePlainOptions } from '../options/plain-types.js';

const OPTIONS = { name: { type: 'string' }, arch: { type: 'string' }, version: { type: 'string' } } as const;

/** This machine, with whatever is given put in its place. */
export function toPlatform(given: string | Partial<Platform> = {}): Platform {
  const { name, arch, version } = parsePlainOptions(
    OPTIONS,
    typeof given === 'string' ? { name: given } : given,
  );
  if (name !== undefined && !PLATFORM_NAMES.includes(nodeName(name))) {
    throw invalid(`unknown platform '${name}'. ${suggest(name, PLATFORM_NAMES)}`, 'platform');
  }
  return {
    name: nodeName(name ?? process.platform),
    arch: nodeArch(arch ?? process.arch),
    version: version ?? release(),
  };
}
