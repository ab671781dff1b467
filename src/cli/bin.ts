#!/usr/bin/env node
// Loads the bin's chunks (see scripts/bundle.ts). Compiling them takes longer than all else in a short run, so
// V8's compiled code is kept for the next. Node has such a cache of its own only from version 22.
import type { Script as VmScript } from 'node:vm';

// Much less work than `require`.
const { mkdirSync, readFileSync, renameSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { Script } = process.getBuiltinModule('node:vm');

const CACHE_DIR = `${__dirname}/../../node_modules/.cache/run-if-code/${process.version}-${process.arch}`;
const isCaching = !process.env.NODE_DISABLE_COMPILE_CACHE && !process.env.NODE_V8_COVERAGE;

// V8 compiles only the functions that a run calls. So each kind of command line, sorted into 30 kinds by its
// first word, adds its functions to the cache once.
const firstWord = process.argv[2] ?? '';
const KIND = 1 << ((firstWord.length + (firstWord.charCodeAt(2) || 0)) % 30);

/** A cache file holds the kinds that it has seen (4 bytes), the source that it was made from, and the code. */
function readCache(name: string, source: Buffer): { kinds: number; code?: Buffer } {
  try {
    const file = readFileSync(`${CACHE_DIR}/${name}`);
    const end = 4 + source.length;
    // V8 itself compares only the length of the source.
    return source.compare(file, 4, end) === 0
      ? { kinds: file.readInt32LE(), code: file.subarray(end) }
      : { kinds: 0 };
  } catch {
    return { kinds: 0 };
  }
}

const unsaved: { name: string; source: Buffer; script: VmScript; kinds: number }[] = [];

function saveCaches(): void {
  try {
    mkdirSync(CACHE_DIR, { recursive: true });
    for (const { name, source, script, kinds } of unsaved) {
      const header = Buffer.alloc(4);
      header.writeInt32LE(kinds | KIND);
      writeFileSync(
        `${CACHE_DIR}/${name}.${process.pid}`,
        Buffer.concat([header, source, script.createCachedData()]),
      );
      renameSync(`${CACHE_DIR}/${name}.${process.pid}`, `${CACHE_DIR}/${name}`);
    }
  } catch {
    // A read-only install only starts a little slower.
  }
}

const chunks = new Map<string, { exports: unknown }>();

function loadChunk(name: string): unknown {
  const known = chunks.get(name);
  if (known) return known.exports;
  const filename = `${__dirname}/chunks/${name}`;
  const source = readFileSync(filename);
  const { kinds, code } = isCaching ? readCache(name, source) : { kinds: KIND };
  const script = new Script(`(function(module,require,lazyImport,__filename){${source.toString()}\n})`, {
    filename,
    cachedData: code,
  });
  if ((script.cachedDataRejected || !(kinds & KIND)) && unsaved.push({ name, source, script, kinds }) === 1)
    process.on('exit', saveCaches);

  const chunk = { exports: {} };
  chunks.set(name, chunk);
  (script.runInThisContext() as (...args: unknown[]) => void)(chunk, load, lazyImport, filename);
  return chunk.exports;
}

function load(id: string): unknown {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- this file is built as CommonJS
  return id.startsWith('./') ? loadChunk(id.slice(2)) : (process.getBuiltinModule(id) ?? require(id));
}

const lazyImport = async (id: string): Promise<unknown> =>
  id.startsWith('./') ? load(id) : ((await import(id)) as unknown);

loadChunk('start.cjs');
