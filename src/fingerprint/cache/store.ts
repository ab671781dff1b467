import { isAbsolute } from 'node:path';
import { keepPaths, namesOf, statesOf } from '../../system/files/contents/differences.js';
import { withDependencies, type Check } from '../check.js';
import type { Review } from '../edits/review.js';
import type { SuccessRecord } from '../records/record.js';
import { questionOf } from '../sources/undeclared.js';
import { Cache } from './cache.js';
import { firstKey, secondKey, type ReadList } from './key.js';
import type { Manifest } from './manifest.js';
import { itemsOf } from './outputs.js';

/** Most work reads the same files each time. Each further list costs a lookup. */
const MAX_LISTS = 8;

/** Stores a success that has been recorded. `properties` are those that the work read. */
export async function storeInCache(
  check: Check,
  { fingerprint, written, unobserved, made, doubtful }: Review,
  record: SuccessRecord,
  properties: ReadonlyMap<string, string | undefined>,
  duration: number,
): Promise<void> {
  const { request } = check;
  const cache = new Cache(request);
  const first = firstKey(withDependencies(fingerprint, check), request);
  const key = secondKey(first, fingerprint.undeclared, properties);
  const [isMade, isDoubtful] = [new Set(made), new Set(doubtful)];
  const certain = keepPaths(record.outputs, (path) => isMade.has(path) && !isDoubtful.has(path));
  const items = itemsOf(certain, request.context.baseDir);
  if (items.length === 0 && request.options.outputs.length > 0) return;
  const beside = Object.fromEntries(statesOf(keepPaths(record.outputs, (path) => isDoubtful.has(path))));
  const recorded = new Set(namesOf(record.outputs));
  const leftAlone = namesOf(fingerprint.outputs).filter((path) => !recorded.has(path));
  // In another copy of the project such a link would lead back to this one.
  const link = items.find((item) => item.type === 'link' && isAbsolute(item.target));
  if (link) throw new Error(`${link.path} is a link to an absolute path`);
  const empty: Manifest = { version: 1, key: first, duration: 0, items: [], unobserved: [], lists: [] };
  await cache.store({ ...empty, key, duration: Math.round(duration), items, beside, leftAlone, unobserved });

  const probes = fingerprint.undeclared.map(questionOf);
  const lists = new Map<string, ReadList>();
  const add = (list: ReadList): unknown => lists.set(JSON.stringify(list), list);
  add({ probes, written, properties: [...properties.keys()] });
  // With no result, this is given the shared lists after the local ones.
  await cache.find(first, ({ manifest }) => Promise.resolve(manifest.lists.forEach(add)));
  await cache.store({ ...empty, lists: [...lists.values()].slice(0, MAX_LISTS) });
}
