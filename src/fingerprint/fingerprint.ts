// The state of all that a piece of work depends on and has made, at one moment.
import { resolve } from 'node:path';
import { pathsOf } from '../system/files/select/listing.js';
import type { Entry } from './entry.js';
import { commandEntries } from './sources/command.js';
import { readDeclaredFiles, type DeclaredFiles } from './sources/declared-files.js';
import { machineEntries } from './sources/machine.js';
import { outerEntries } from './sources/outer-run.js';
import type { Undeclared } from './sources/undeclared.js';
import { lockfileEntries } from './sources/packages.js';
import { inputEntries } from './sources/standard-input.js';
import { declaredVariables, implicitVariables } from './sources/variables.js';
import type { Request } from './work.js';

/** Plain data, which is never changed once it is taken. */
export interface Fingerprint extends DeclaredFiles {
  readonly entries: readonly Entry[];
  /** Which of these count depends on what earlier runs have shown, so they are added once the record is read. */
  readonly undeclared: readonly Undeclared[];
}

/** The entries of the work itself, as opposed to those for the tasks before it. */
export async function readEntries(request: Request, { outputs }: DeclaredFiles): Promise<Entry[]> {
  const { options, context, disk } = request;
  const entries = [
    ...declaredVariables(options.env, context),
    ...(await commandEntries(request, disk)),
    ...(options.implicit
      ? [
          ...lockfileEntries(request),
          ...machineEntries(context),
          ...inputEntries(request),
          ...implicitVariables(context).map((entry) => ({ ...entry, isImplicit: true })),
          ...outerEntries(context.env),
        ]
      : []),
  ];
  if (options.outputs.length === 0) return entries;
  // The work's own outputs do not count as something that it depends on, even if it runs or imports them.
  const made = new Set(pathsOf(outputs).map((path) => resolve(context.baseDir, path)));
  return entries.filter(({ file }) => file === undefined || !made.has(file));
}

/** `earlier` saves reading the files that have not been touched since. */
export async function takeFingerprint(request: Request, earlier?: DeclaredFiles): Promise<Fingerprint> {
  const files = await readDeclaredFiles(request, earlier);
  return { ...files, entries: await readEntries(request, files), undeclared: [] };
}
