// What an entry says that it holds. It may come from any machine, so its shape is checked before it is used.
import type { ReadList } from './key.js';

/** Paths start at the base directory. */
export type Item =
  | { type: 'file'; path: string; mode: number; size: number; hash: string }
  | { type: 'link'; path: string; target: string }
  | { type: 'folder'; path: string };

export interface Manifest {
  version: 1;
  key: string;
  /** How long the work took, in milliseconds. */
  duration: number;
  items: Item[];
  /** Outputs that the work may or may not have made, each with its state. The entry holds only where they are so. */
  beside?: Record<string, string>;
  /** Other work's files among the outputs, which the run has not deleted. */
  leftAlone?: string[];
  /** The programs whose reads could not be seen. */
  unobserved: readonly string[];
  /** In the entry that the first step of a lookup finds, which has no items. */
  lists: ReadList[];
}

type Test = (value: unknown) => boolean;

const isText: Test = (value) => typeof value === 'string' && !value.includes('\0');
const isCount: Test = (value) => Number.isSafeInteger(value) && Number(value) >= 0;
const matching =
  (pattern: RegExp): Test =>
  (value) =>
    typeof value === 'string' && pattern.test(value);
const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(test);
const having =
  (fields: Record<string, Test>): Test =>
  (value) =>
    value instanceof Object && Object.entries(fields).every(([name, test]) => test(Reflect.get(value, name)));

const ITEMS = [
  having({
    type: matching(/^file$/),
    path: isText,
    mode: isCount,
    size: isCount,
    hash: matching(/^[\w-]{24}$/),
  }),
  having({ type: matching(/^link$/), path: isText, target: matching(/^[^\0]+$/) }),
  having({ type: matching(/^folder$/), path: isText }),
];
const isProbe = having({ path: isText, kind: matching(/^(contents|presence|listing)$/), rule: isText });
const isManifest = having({
  duration: isCount,
  items: listOf((item) => ITEMS.some((test) => test(item))),
  beside: (states) => Object.values(Object(states) as object).every(isText),
  leftAlone: (names) => listOf(isText)(names ?? []),
  unobserved: listOf(isText),
  lists: listOf(having({ probes: listOf(isProbe), written: listOf(isText), properties: listOf(isText) })),
});

export function parseManifest(json: string, key: string): Manifest {
  const manifest = JSON.parse(json) as Partial<Manifest> | null;
  if (manifest?.version !== 1) throw new Error('it is from another version of run-if');
  if (manifest.key !== key) throw new Error('it was stored under another key');
  if (!isManifest(manifest)) throw new Error('its manifest is malformed');
  return manifest as Manifest;
}
