#!/usr/bin/env node
// Loads the bin's chunks (see scripts/bundle.ts). Compiling them takes longer than all else in a short run, so
// V8's compiled code is kept for the next. Node has such a cache of its own only from version 22.
import type { Script as VmScript } from 'node:vm';

// Much less work than `require`.
const { mkdirSync, readFileSync, renameSync, writeFileSync } = process.getBuiltinModule('node:fs');
const { Script } = process.getBuiltinModule('node:vm');

// V8 compiles only the functions that a run calls, and loading more than those costs time. So command lines
// are sorted into 16 kinds by their first word, and each kind has a cache of its own.
const firstWord = process.argv[2] ?? '';
const kind = (firstWord.length + (firstWord.charCodeAt(2) || 0)) % 16;
const CACHE_DIR = `${__dirname}/../../node_modules/.cache/run-if-code/${process.version}-${process.arch}-${kind}`;
const isCaching = !process.env.NODE_DISABLE_COMPILE_CACHE && !process.env.NODE_V8_COVERAGE;

/** A cache file starts with the source that it was made from, because V8 itself compares only the length. */
function readCache(name: string, source: Buffer): Buffer | undefined {
  try {
    const file = readFileSync(`${CACHE_DIR}/${name}`);
    return source.compare(file, 0, source.length) === 0 ? file.subarray(source.length) : undefined;
  } catch {
    return undefined;
  }
}

const unsaved: { name: string; source: Buffer; script: VmScript }[] = [];

function saveCaches(): void {
  try {
    mkdirSync(CACHE_DIR, { recursive: true });
    for (const { name, source, script } of unsaved) {
      const temporary = `${CACHE_DIR}/${name}.${process.pid}${Math.random()}`;
      writeFileSync(temporary, Buffer.concat([source, script.createCachedData()]));
      renameSync(temporary, `${CACHE_DIR}/${name}`);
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
  const code = isCaching ? readCache(name, source) : undefined;
  // The build writes chunks in ASCII.
  const script = new Script(
    `(function(module,require,lazyImport,__filename){${source.toString('latin1')}\n})`,
    {
      filename,
      cachedData: code,
    },
  );
  if (isCaching && (!code || script.cachedDataRejected) && unsaved.push({ name, source, script }) === 1)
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
