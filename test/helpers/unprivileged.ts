import fs from 'node:fs';

const NOBODY = 65534;

/** Runs `work` with file modes in force, which they are not for root. Code that `work` needs must be loaded already. */
export async function unprivileged(p, modes, work) {
  const isRoot = process.getuid() === 0;
  fs.chmodSync(p.dir, 0o777);
  for (const [name, mode] of Object.entries(modes)) fs.chmodSync(p.path(name), mode);
  if (isRoot) process.seteuid(NOBODY);
  try {
    return await work();
  } finally {
    if (isRoot) process.seteuid(0);
    for (const name of Object.keys(modes)) fs.chmodSync(p.path(name), 0o755);
  }
}
