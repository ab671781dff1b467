import test from 'ava';
import { available, checksum, filesmatch, not, resourcecontains, uptodate } from '../../../src/index.js';
import { onWindows, project, refusal } from '../../helpers/files.js';
import { unprivileged } from '../../helpers/unprivileged.js';

const posix = onWindows ? test.skip : test.serial;
const FILES = {
  'src/locked/a.ts': '',
  'src/b.ts': '',
  secret: 'one',
  open: 'two',
  'secret.MD5': '0'.repeat(32),
  longer: 'three',
  out: '',
};

async function locked(t, condition) {
  const p = project(t, FILES);
  await p.evaluate(condition);
  return unprivileged(p, { 'src/locked': 0, secret: 0 }, () => p.evaluate(condition));
}

for (const condition of [
  uptodate({ srcFiles: 'src', targetFile: 'out', granularity: '1h' }),
  not(available('src/locked/a.ts')),
  not(checksum('secret')),
  filesmatch('secret', 'open'),
  resourcecontains('secret', 'x'),
]) {
  posix(`what cannot be read is an error: ${condition}`, (t) =>
    t.throwsAsync(locked(t, condition), refusal('UNREADABLE', /permission denied/)),
  );
}

for (const [condition, expected] of [
  [uptodate({ srcFiles: ['src', '!src/locked'], targetFile: 'out', granularity: '1h' }), true],
  [uptodate({ srcFiles: { dir: 'src', includes: '*.ts' }, targetFile: 'out', granularity: '1h' }), true],
  [filesmatch('secret', 'secret'), true],
  [filesmatch('secret', 'longer'), false],
]) {
  posix(`what cannot matter is not read: ${condition}`, async (t) =>
    t.is(await locked(t, condition), expected),
  );
}
