// One entry of the cache. The format is described in docs/stored-formats.md.
import { createHash, createHmac } from 'node:crypto';
import { closeSync, createReadStream, openSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { sha256 } from '../entry.js';
import { readArchive, writeArchive, type Chunks, type Member } from './archive.js';
import type { Scratch } from './local-store.js';
import { parseManifest, type Item, type Manifest } from './manifest.js';

const MAX_MANIFEST_SIZE = 64 * 1024 * 1024;
const MAX_SEAL_SIZE = 1000;

/** The manifest holds the key and the hash of each file, so this covers the whole entry. */
const sealOf = (manifest: string, secret: string | undefined) => ({
  checksum: sha256(manifest),
  signature: secret && createHmac('sha256', secret).update(manifest).digest('hex'),
});

/** Passes a file's contents on, and throws at the end unless they are what the item says. */
async function* verified(chunks: Chunks, item: Item & { type: 'file' }) {
  const hash = createHash('sha256');
  for await (const chunk of chunks) {
    hash.update(chunk);
    yield chunk;
  }
  if (!hash.digest('base64url').startsWith(item.hash))
    throw new Error(`${item.path} does not match its hash`);
}

function textMember(name: string, text: string): Member {
  const bytes = Buffer.from(text);
  return { name, size: bytes.length, chunks: [bytes] };
}

function* membersOf(manifest: Manifest, baseDir: string, secret: string | undefined): Generator<Member> {
  const json = JSON.stringify(manifest);
  yield textMember('manifest.json', json);
  yield textMember('seal.json', JSON.stringify(sealOf(json, secret)));
  for (const [index, item] of manifest.items.entries()) {
    if (item.type !== 'file') continue;
    const chunks = verified(createReadStream(resolve(baseDir, item.path)), item);
    yield { name: `files/${index}`, size: item.size, chunks };
  }
}

/** Rejects if a file is no longer what the manifest says. */
export const packEntry = (
  file: string,
  manifest: Manifest,
  baseDir: string,
  secret: string | undefined,
): Promise<void> => writeArchive(file, membersOf(manifest, baseDir, secret));

async function textOf(chunks: Chunks): Promise<string> {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all).toString();
}

async function save(chunks: Chunks, file: string): Promise<void> {
  const descriptor = openSync(file, 'w');
  try {
    for await (const chunk of chunks) writeFileSync(descriptor, chunk);
  } finally {
    closeSync(descriptor);
  }
}

/**
 * Checks a whole entry, and resolves to its manifest. The file of item N is written to `aside(N)`, so no name in
 * the entry has a say in where anything goes. Rejects with what is wrong.
 */
export async function unpackEntry(
  file: string,
  key: string,
  secret: string | undefined,
  aside: Scratch,
): Promise<Manifest> {
  const members = readArchive(file);
  async function next(name: string, maxSize: number): Promise<Chunks> {
    const member = (await members.next()).value;
    if (member?.name !== name) throw new Error(`${name} is missing`);
    if (member.size > maxSize) throw new Error(`${name} is too large`);
    return member.chunks;
  }
  try {
    const json = await textOf(await next('manifest.json', MAX_MANIFEST_SIZE));
    const wanted = sealOf(json, secret);
    const seal = JSON.parse(await textOf(await next('seal.json', MAX_SEAL_SIZE))) as typeof wanted | null;
    if (seal?.checksum !== wanted.checksum) throw new Error('its manifest does not match its checksum');
    if (secret && seal.signature !== wanted.signature)
      throw new Error('it is not signed with RUN_IF_CACHE_SECRET');
    const manifest = parseManifest(json, key);
    for (const [index, item] of manifest.items.entries()) {
      if (item.type === 'file')
        await save(verified(await next(`files/${index}`, item.size), item), aside(index));
    }
    if (!(await members.next()).done) throw new Error('it holds more than its manifest lists');
    return manifest;
  } finally {
    await members.return(undefined);
  }
}
