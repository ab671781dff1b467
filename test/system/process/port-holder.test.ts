import test from 'ava';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import net from 'node:net';
import { describePortHolder } from '../../../src/system/process/port-holder.js';
import { project } from '../../helpers/files.js';

const linux = process.platform === 'linux' ? test.serial : test.skip;

async function startHolder(t, ...args) {
  const p = project(t, {
    'server.js': `const server = require('net').createServer().listen(0, '127.0.0.1', () => console.log(String(server.address().port)));`,
  });
  const child = spawn(process.execPath, ['server.js', ...args], { cwd: p.path('.') });
  t.teardown(() => child.kill());
  const [port] = await once(child.stdout, 'data');
  return { port: Number(port), place: `(process ${child.pid}, in ${fs.realpathSync(p.path('.'))})` };
}

linux('the holder of a port is named with its id and folder', async (t) => {
  const { port, place } = await startHolder(t);
  t.is(describePortHolder(port), `node server.js ${place}`);
});

linux('a long command is cut, and stays on one line', async (t) => {
  const { port, place } = await startHolder(t, 'a\nb', 'x'.repeat(200));
  t.is(describePortHolder(port), `node server.js a b ${'x'.repeat(40)}… ${place}`);
});

linux("a client's port has no holder", async (t) => {
  const { port } = await startHolder(t);
  const client = net.connect(port, '127.0.0.1');
  await once(client, 'connect');
  t.is(describePortHolder(client.localPort), undefined);
  client.destroy();
});
