import test from 'ava';
import { createContext, evaluate, os } from '../../../src/index.js';
import { FAMILIES } from '../../../src/system/operating-systems.js';
import { refusal } from '../../helpers/files.js';

const on = (platform, condition) => evaluate(condition, { context: createContext({ platform }) });

for (const [platform, families] of Object.entries({
  linux: ['unix'],
  freebsd: ['unix'],
  darwin: ['mac', 'unix'],
  'Mac OS X': ['mac', 'unix'],
  win32: ['windows', 'dos', 'winnt'],
  windows: ['windows', 'dos', 'winnt'],
  'Windows 98': ['windows', 'dos', 'win9x'],
  netware: ['netware'],
  'os/2': ['dos', 'os/2'],
  tandem: ['unix', 'tandem'],
  os390: ['unix', 'z/os'],
  os400: ['unix', 'os/400'],
  openvms: ['openvms'],
})) {
  test(`${platform} is ${families}`, async (t) => {
    const found = [];
    for (const family of FAMILIES) if (await on(platform, os(family))) found.push(family);
    t.deepEqual(found, families);
  });
}

test("names and architectures match in Java's spelling and in Node's", async (t) => {
  const mac = { name: 'darwin', arch: 'arm64', version: '24.1.0' };
  t.true(await on(mac, os({ name: 'Mac OS X', arch: 'AARCH64', version: '24.1.0' })));
  t.false(await on(mac, os({ name: 'darwin', arch: 'amd64' })));
  const windows = { name: 'win32', arch: 'amd64', version: '10.0.22631' };
  t.true(await on(windows, os({ name: 'Windows 11', arch: 'x64' })));
  t.false(await on(windows, os({ name: 'Windows 10' })));
});

test('a wrong family or platform points to the right word', (t) => {
  t.throws(() => os('freebsd'), refusal('INVALID_OPTION', /os\(\{name: 'freebsd'\}\)/));
  t.throws(() => os('Windows 11'), refusal('INVALID_OPTION', /Did you mean 'windows'/));
  t.throws(() => createContext({ platform: 'widnows' }), refusal('INVALID_OPTION', /Did you mean 'windows'/));
});
