// What the work's own description leads to: its commands and functions, their scripts, variables and properties.
import { dirname } from 'node:path';
import { readManifest } from '../../system/files/project/package-json.js';
import { identityOf } from '../../core/text-form.js';
import type { DiskView } from '../../system/files/disk-view.js';
import { configSources } from '../../system/files/project/loaded-scripts.js';
import { sourcesOnDisk } from '../../system/files/project/own-modules.js';
import { relativeName } from '../../system/files/paths.js';
import { describeCommand } from '../../system/process/command.js';
import { projectRoot } from '../../system/files/project/workspace.js';
import { escapeRegExp } from '../../system/text/quote.js';
import { sha256, type Entry } from '../entry.js';
import type { DescribedWork, Work } from '../work.js';
import { findCalls, type Calls } from './calls.js';
import { propertyEntries } from './properties.js';
import { variableEntry, variablesInCode, variablesInShell, variablesInTest } from './variables.js';

/** What a function may run: each of its strings, as in `exec('npm test')`, and all together, as in `spawn('npm', ['test'])`. */
function linesInCode(code: string): string[] {
  if (!/\b(exec|spawn|fork)|\$`/.test(code)) return [];
  const strings = [...code.matchAll(/(['"`])((?:\\.|(?!\1)[^\\\n])*)\1/g)].map((match) => match[2] ?? '');
  return [...strings, strings.join(' ')];
}

export type Caller = Pick<DescribedWork, 'context'> & { work: Pick<Work, 'commands' | 'functions'> };

export function callsOf({ work, context }: Caller, disk: DiskView): Promise<Calls> {
  const { commands = [], functions = [] } = work;
  const lines = [...commands.map(describeCommand), ...functions.map(String).flatMap(linesInCode)];
  const key = [context.baseDir, ...lines].join('\0');
  return disk.remember('calls', key, () => findCalls(lines, context.baseDir, process.platform, disk));
}

/** Where the project lies does not count. */
function withoutRoot(entry: Entry, root: string): Entry {
  const spellings = [root, JSON.stringify(root).slice(1, -1)].filter((one) => entry.value?.includes(one));
  if (spellings.length === 0) return entry;
  const pattern = new RegExp(`(?<![\\w.-])(${spellings.map(escapeRegExp).join('|')})(?![\\w.-])`, 'g');
  return { ...entry, value: entry.value?.replace(pattern, '\0') };
}

async function serviceEntries(services: readonly DescribedWork[], disk: DiskView): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (const service of services) {
    const { name } = service.work;
    // A service without a name goes by its command, which a record does not hold.
    const id = sha256(name).slice(0, 12);
    for (const entry of await commandEntries(service, disk)) {
      const label = `${entry.label} of the service ${name}`;
      entries.push({ ...entry, label, key: `${entry.label} of the service ${id}` });
    }
  }
  return entries;
}

export async function commandEntries(described: DescribedWork, disk: DiskView): Promise<Entry[]> {
  const { work, test, context } = described;
  const { baseDir } = context;
  const { commands = [], functions = [], definedIn = [], services = [] } = work;
  const code = functions.map(String);
  const calls = await callsOf(described, disk);
  const root = projectRoot(baseDir, disk);
  // All that a config says about commands is in their words by now, but a function may use any of it at any time.
  const definitions =
    functions.length > 0 ? configSources(definedIn, disk.realPath(root)) : new Map<string, string>();
  // A server never ends, so only its text can show which edits call for a restart.
  const scripts = sourcesOnDisk(work.neverEnds ? calls.scriptFiles : []);

  const variables = new Set([
    ...variablesInTest(identityOf(test)),
    ...calls.lines.flatMap(variablesInShell),
    ...[...code, ...definitions.values()].flatMap((text) =>
      disk.remember('variables', text, () => variablesInCode(text)),
    ),
  ]);
  const usesManifest = [...variables].some((name) => name.startsWith('npm_package_'));
  const fieldsOf = (file: string): unknown[] => {
    const { name, version, config } = (usesManifest && readManifest(dirname(file), disk)) || {};
    return [name, version, config];
  };

  const values: Entry[] = [
    { label: 'the command', value: JSON.stringify([commands.map(describeCommand), code, work.settings]) },
    ...[...variables].map((name) => variableEntry(name, context)),
    ...propertyEntries(described, calls.lines),
  ];
  return [
    ...values.map((entry) => withoutRoot(entry, root)),
    ...[...calls.scripts].map(([file, called]) => ({
      label: `the scripts in ${relativeName(baseDir, file)}`,
      value: JSON.stringify([Object.entries(called).sort(), fieldsOf(file)]),
      file,
    })),
    ...[...new Map([...scripts, ...definitions])].map(([file, text]) => ({
      label: relativeName(baseDir, file),
      value: disk.remember('hash of text', text, () => sha256(text)),
      file,
      isReadByWork: scripts.has(file),
    })),
    ...(await serviceEntries(services, disk)),
  ];
}
