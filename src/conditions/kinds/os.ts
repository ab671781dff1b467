import type { Platform } from '../context.js';
import { defineCondition } from '../define.js';

const FAMILIES = [
  'windows',
  'dos',
  'mac',
  'unix',
  'netware',
  'os/2',
  'tandem',
  'win9x',
  'winnt',
  'z/os',
  'os/400',
  'openvms',
] as const;

/** Java's names and everyday ones, in Node's spelling. */
const NAMES = new Map(
  Object.entries({
    'mac os x': 'darwin',
    macos: 'darwin',
    mac: 'darwin',
    osx: 'darwin',
    windows: 'win32',
    winnt: 'win32',
    unix: 'linux',
    solaris: 'sunos',
    'z/os': 'os390',
    'os/400': 'os400',
    tandem: 'nonstop_kernel',
  }),
);

const ARCHITECTURES = new Map(
  Object.entries({
    amd64: 'x64',
    x86_64: 'x64',
    aarch64: 'arm64',
    x86: 'ia32',
    i386: 'ia32',
    i686: 'ia32',
    ppc64le: 'ppc64',
    loongarch64: 'loong64',
  }),
);

/** Ant's families for each system that is not simply unix. */
const FAMILIES_OF = new Map(
  Object.entries({
    darwin: ['mac', 'unix'],
    win32: ['windows', 'dos', 'winnt'],
    win9x: ['windows', 'dos', 'win9x'],
    dos: ['dos'],
    'os/2': ['os/2', 'dos'],
    netware: ['netware'],
    openvms: ['openvms'],
    os390: ['z/os', 'unix'],
    os400: ['os/400', 'unix'],
    nonstop_kernel: ['tandem', 'unix'],
  }),
);

const UNIX_NAMES = [
  'linux',
  'android',
  'aix',
  'freebsd',
  'netbsd',
  'openbsd',
  'sunos',
  'haiku',
  'cygwin',
  'hp-ux',
];

/**
 * Every name that a context's `platform` accepts.
 * @internal
 */
export const PLATFORM_NAMES = [...UNIX_NAMES, ...FAMILIES_OF.keys(), ...NAMES.keys()];

/**
 * A system's name in Node's spelling.
 * @internal
 */
export function nodeName(name: string): string {
  const lower = name.toLowerCase();
  if (/^windows (95|98|me|ce)$/.test(lower)) return 'win9x';
  return NAMES.get(lower) ?? (lower.startsWith('windows ') ? 'win32' : lower);
}

/** @internal */
export const nodeArch = (arch: string): string => ARCHITECTURES.get(arch.toLowerCase()) ?? arch.toLowerCase();

/** Java names Windows by its release, which Node reports only as a version number. */
function windowsNames({ version }: Platform): string[] {
  const build = Number(version.split('.')[2]);
  const servers: Record<number, number> = { 14393: 2016, 17763: 2019, 20348: 2022, 26100: 2025 };
  return [`windows ${build >= 22000 ? 11 : 10}`, `windows server ${servers[build]}`];
}

function hasName(platform: Platform, name: string): boolean {
  const lower = name.toLowerCase();
  if (lower === 'unix' || nodeName(lower) !== platform.name) return false;
  return platform.name !== 'win32' || !lower.startsWith('windows ') || windowsNames(platform).includes(lower);
}

/**
 * True when the operating system matches every option given, in any letter case. macOS is both `mac` and
 * `unix`. Linux is a `name`, not a family. Names and architectures match in Java's spelling and in Node's.
 * @example os({ family: 'unix', arch: 'arm64' })
 */
export const os = defineCondition({
  name: 'os',
  help: 'the operating system matches',
  options: {
    family: {
      type: 'string',
      values: FAMILIES,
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
    if (family)
      checks.push([platform.name, family, (FAMILIES_OF.get(platform.name) ?? ['unix']).includes(family)]);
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
