import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SCRATCH } from './data.js';
import { here, launch, node, peer, race, runIf, timed, verdict, type Trial } from './measure.js';

async function listen(port = 0): Promise<Server> {
  const server = createServer((_, response) => response.end()).listen(port, '127.0.0.1');
  await once(server, 'listening');
  return server;
}

const portOf = (server: Server): number => (server.address() as AddressInfo).port;
const close = (server: Server): Promise<unknown> => once(server.close(), 'close');

async function closedPort(): Promise<number> {
  const server = await listen();
  const port = portOf(server);
  await close(server);
  return port;
}

export async function oneRequest(): Promise<void> {
  const server = await listen();
  const url = `http://127.0.0.1:${portOf(server)}/`;
  await race({
    title: 'One check of a live HTTP server',
    runs: 21,
    atMost: 0.3,
    ours: timed(runIf('--http', url), SCRATCH),
    peers: { 'wait-on': timed(peer('wait-on', url), SCRATCH) },
  });
  await close(server);
}

/** From the thing becoming ready to the exit of a process that waits for it. `makeReady` returns the way back. */
function reaction(command: string[], makeReady: () => Promise<() => unknown>): Trial {
  return async () => {
    const { exited } = launch(command, SCRATCH);
    // A second is a whole number of anybody's polling cycles, or many of them.
    await sleep(1200 + Math.random() * 1000);
    const undo = await makeReady();
    const began = performance.now();
    await exited;
    const took = performance.now() - began;
    await undo();
    return took;
  };
}

export async function reactions(): Promise<void> {
  const port = await closedPort();
  const file = join(SCRATCH, 'ready');
  const openPort = (): Promise<() => unknown> => listen(port).then((server) => () => close(server));
  const makeFile = (): Promise<() => unknown> =>
    Promise.resolve(writeFileSync(file, 'x')).then(() => () => rmSync(file));
  for (const [resource, makeReady, atMost] of [
    [`tcp:localhost:${port}`, openPort, 0.15],
    ['file:ready', makeFile, 0.05],
  ] as const) {
    const [ours, theirs] = [
      reaction(runIf('--wait', resource), makeReady),
      reaction(peer('wait-on', resource), makeReady),
    ];
    await race({
      title: `Ready to exit: ${resource.replace(/:.*/, '')}`,
      runs: 31,
      atMost,
      ours,
      peers: { 'wait-on': theirs },
    });
  }
}

export async function idling(): Promise<void> {
  const port = await closedPort();
  console.log('\nAn idle wait, from 1 s to 15 s, and from 16 s to 24 s');
  for (const condition of [
    ['--socket', `${port}`],
    ['--http', `http://localhost:${port}`],
    ['--available', 'never'],
  ]) {
    const output = await launch(
      node('-r', here('workloads/idle-cpu.cjs'), ...runIf('--wait', '--quiet', ...condition).slice(1)),
      SCRATCH,
    ).exited;
    const [early = NaN, late = NaN] = output.split(' ').map(Number);
    verdict(`  ${condition[0]} at first ${early.toFixed(1)}% of a core (at most 10)`, early <= 10);
    verdict(`  ${condition[0]} later ${late.toFixed(1)}% of a core (under 3)`, late < 3);
  }
}
