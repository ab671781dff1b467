import { definePlainCondition } from '../../core/builder.js';
import {
  FAMILIES,
  FAMILIES_OF,
  hasName,
  nodeArch,
  nodeName,
  UNIX_NAMES,
  type Platform,
} from '../../system/operating-systems.js';

/** The words that Node's users know, which Ant has no families for. */
const COMMON_NAMES = ['linux', 'darwin', 'macos', 'win32'] as const;

function isOfFamily({ name }: Platform, family: string): boolean {
  if (COMMON_NAMES.some((one) => one === family)) return nodeName(family) === name;
  return (FAMILIES_OF.get(name) ?? ['unix']).includes(family);
}

/**
 * True when the operating system matches every option given, in any letter case. macOS is both `mac` and
 * `unix`. `linux`, `darwin`, `macos` and `win32` stand where a family does. Names and architectures match in Java's spelling and in Node's.
 * @example os({ family: 'unix', arch: 'arm64' })
 */
export const os = definePlainCondition({
  name: 'os',
  subject: 'fixed fact',
  help: 'the operating system matches',
  options: {
    family: {
      type: 'string',
      values: [...FAMILIES, ...COMMON_NAMES],
      help: 'the family',
      hint(value: string) {
        const name = nodeName(value);
        const family = FAMILIES_OF.get(name)?.[0];
        if (family) return `Did you mean '${family}'?`;
        return UNIX_NAMES.includes(name)
          ? `It is a name: write os({name: '${name}'}), or use the family unix.`
          : undefined;
      },
    },
    name: { type: 'string', help: "the name, such as linux, darwin or 'Mac OS X'" },
    arch: { type: 'string', help: 'the processor, such as x64 or aarch64' },
    version: { type: 'string', help: 'the release, as os.release() gives it' },
  },
  short: ['family'],
  test({ family, name, arch, version }, { context: { platform } }) {
    const checks: [actual: string, wanted: string, matches: boolean][] = [];
    if (family) checks.push([platform.name, family, isOfFamily(platform, family)]);
    if (name !== undefined) checks.push([platform.name, name, hasName(platform, name)]);
    if (arch !== undefined) checks.push([platform.arch, arch, nodeArch(arch) === platform.arch]);
    if (version !== undefined)
      checks.push([platform.version, version, version.toLowerCase() === platform.version.toLowerCase()]);
    const observed = checks
      .map(([actual, wanted, ok]) => `${actual} is ${ok ? '' : 'not '}${wanted}`)
      .join(', ');
    return {
      result: checks.length > 0 && checks.every(([, , ok]) => ok),
      observed: observed || 'no family, name, arch or version was given',
    };
  },
});
