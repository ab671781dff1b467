/** The operating system as conditions see it, in Node's spelling. */
export interface Platform {
  /** As `process.platform`: `linux`, `darwin`, `win32`… */
  readonly name: string;
  readonly arch: string;
  readonly version: string;
}

export const FAMILIES = [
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
export const FAMILIES_OF = new Map(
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

export const UNIX_NAMES = [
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

/** Every name that a context's `platform` accepts. */
export const PLATFORM_NAMES = [...UNIX_NAMES, ...FAMILIES_OF.keys(), ...NAMES.keys()];

/** A system's name in Node's spelling. */
export function nodeName(name: string): string {
  const lower = name.toLowerCase();
  if (/^windows (95|98|me|ce)$/.test(lower)) return 'win9x';
  return NAMES.get(lower) ?? (lower.startsWith('windows ') ? 'win32' : lower);
}

export const nodeArch = (arch: string): string => ARCHITECTURES.get(arch.toLowerCase()) ?? arch.toLowerCase();

/** Java names Windows by its release, which Node reports only as a version number. */
function windowsNames({ version }: Platform): string[] {
  const build = Number(version.split('.')[2]);
  const servers: Record<number, number> = { 14393: 2016, 17763: 2019, 20348: 2022, 26100: 2025 };
  return [`windows ${build >= 22000 ? 11 : 10}`, `windows server ${servers[build]}`];
}

export function hasName(platform: Platform, name: string): boolean {
  const lower = name.toLowerCase();
  if (lower === 'unix' || nodeName(lower) !== platform.name) return false;
  return platform.name !== 'win32' || !lower.startsWith('windows ') || windowsNames(platform).includes(lower);
}
