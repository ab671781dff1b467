// Runs the packed bin on Windows Node under Wine (Debian: apt-get install wine wine64). It needs the registry and micromamba.
// Wine's cmd runs both sides of && and ||, and npm's .cmd shims do nothing there, so each check looks at effects.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { BIN, featureCases, type Outcome } from './feature-cases.js';
import { check, ENV, folder, freePort, installNode, must, pack, ROOT, SCRATCH } from './scratch.js';

const WINE = process.env.WINE ?? '/usr/lib/wine/wine64';
const toWindows = (path: string): string => `Z:${path.replaceAll('/', '\\')}`;

const closedPort = String(await freePort());
const nodeExe = installNode(20, { forWindows: true });

const dir = folder('my project', {
  'package.json': {},
  'record.js': "require('fs').writeFileSync('seen.json', JSON.stringify(process.argv.slice(2)))",
  'my tools/record it.cmd': '@node record.js %*\r\n',
  'my tools/batch.bat': '@node record.js %*\r\n',
  'my tools/script.js': "require('../record.js')",
  'my tools/damaged.exe': 'not a program',
  'my tools/other.probe': '',
  'add-extension.js': "process.env.PATHEXT += ';.PROBE'",
  'path.config.mjs': `import { task } from 'run-if';
    export default task({ env: { Path: 'my tools;\${env.PATH}', temp: 'mine' },
      run: [(context) => console.log('temp is', context.get('env.TEMP')), 'batch %TEMP%'] });`,
  'two-servers.js': String.raw`const listen = (then) => require('net').createServer().listen('\\\\.\\pipe\\twice', then);
    listen(() => listen(() => process.exit(0)));`,
  'src/deep/a.ts': '',
  'launch.js': "require('child_process').spawn('node', ['listen.js', process.argv[2]], { stdio: 'inherit' })",
  'listen.js':
    "require('http').createServer((q, r) => r.end(() => q.url === '/quit' && process.exit())).listen(process.argv[2], '127.0.0.1'); setTimeout(process.exit, 60000)",
});
must(['npm', 'install', pack()], dir);
folder('my project', {
  'node_modules/.bin/local.cmd': '@node record.js %*\r\n',
  'node_modules/.bin/local': '#!/bin/sh',
});

const env: NodeJS.ProcessEnv = {
  ...ENV,
  WINEPREFIX: join(SCRATCH, 'wine'),
  WINEARCH: 'win64',
  WINEDEBUG: '-all',
  WINEDLLOVERRIDES: 'mscoree=;mshtml=',
  WINEPATH: toWindows(dirname(nodeExe)),
  npm_execpath: toWindows(process.env.npm_execpath ?? ''),
};

/** Output goes to a file, since pipes into Wine give EBADF. */
function wine(args: string[]): Outcome {
  const log = join(SCRATCH, 'log');
  const fd = openSync(log, 'w');
  const { status, error } = spawnSync(WINE, args, {
    cwd: dir,
    env,
    stdio: ['ignore', fd, fd],
    timeout: 120_000,
  });
  closeSync(fd);
  if (error) throw error;
  return { status, output: readFileSync(log, 'utf8') };
}

const node = (args: string[]): Outcome => wine([nodeExe, ...args]);

wine(['wineboot', '-i']);
wine(['winecfg', '-v', 'win10']);

/** Runs the bin, and returns its output. `seen` is what the command must have been given, or null if it must not run. */
function expect(args: string[], status: number, seen: string[] | null): string {
  const record = join(dir, 'seen.json');
  rmSync(record, { force: true });
  const result = node([BIN, ...args]);
  assert.deepEqual(
    {
      status: result.status,
      seen: existsSync(record) ? (JSON.parse(readFileSync(record, 'utf8')) as unknown) : null,
    },
    { status, seen },
    `${result.output} ${existsSync(record) && readFileSync(record, 'utf8')}`,
  );
  return result.output;
}

const RECORD = ['--', 'node', 'record.js'];
const AWKWARD = [
  'a b',
  '',
  'a&b',
  '100%',
  '%PATH%',
  '^',
  'a^b c',
  'say "hi"',
  '"&echo x>broken&"',
  'C:\\my dir\\',
  '\\\\server\\share',
  '{"a":"b\\"c"}',
  '(x)|<y>',
  'a;b,c=d',
];

// Wine's cmd expands the result of `%*` a second time, which loses a % however it was quoted.
const FOR_CMD_FILES = AWKWARD.filter((arg) => !arg.includes('%'));

check('--os windows is true', () => expect(['--os', 'windows', ...RECORD], 0, []));
check('--os unix is false', () => expect(['--os', 'unix', ...RECORD], 0, null));
check('env.path matches in any case', () =>
  expect(["isset('env.path') && env.PaTh == env.PATH", ...RECORD], 0, []),
);
check('backslash paths and globs', () =>
  expect(
    ['--available', 'src\\deep\\a.ts', '--available', `${toWindows(dir)}\\src\\**\\*.ts`, ...RECORD],
    0,
    [],
  ),
);
check('--which finds a .cmd', () =>
  expect(['--which', 'local', '--not', '--which', 'nope', ...RECORD], 0, []),
);
check('arguments reach a program', () => expect(['true', ...RECORD, ...AWKWARD], 0, AWKWARD));
check('arguments reach a .cmd in a folder with spaces', () =>
  expect(['true', '--', 'my tools\\record it.cmd', ...FOR_CMD_FILES], 0, FOR_CMD_FILES),
);
check('arguments reach a .cmd in node_modules/.bin', () =>
  expect(['true', '--', 'local', ...FOR_CMD_FILES], 0, FOR_CMD_FILES),
);
check('a .bat starts without its extension', () =>
  expect(['true', '--', 'my tools/batch', ...FOR_CMD_FILES], 0, FOR_CMD_FILES),
);
check('a .js starts, with and without its extension', () => {
  for (const name of ['my tools\\script.js', 'my tools/script', 'record'])
    expect(['--which', name, '--', name, ...AWKWARD], 0, AWKWARD);
});
// Wine 8's cmd knows no file associations. There, the most that can be shown is that it is asked.
check('another PATHEXT file goes to cmd.exe', () => {
  const { output } = node(['-r', './add-extension.js', BIN, 'true', '--', 'my tools/other', 'a b']);
  assert.match(output, /Can't recognize '".*\\my tools\\other\.probe" "a b"'/);
});
check('a .cmd that a shell line runs counts for changed, however it is named', () => {
  const args = ['--changed', 'src', '--then', 'make-it'];
  writeFileSync(join(dir, 'make-it.cmd'), '@node record.js one\r\n');
  expect(args, 0, ['one']);
  expect(args, 0, null);
  writeFileSync(join(dir, 'make-it.cmd'), '@node record.js two\r\n');
  expect(args, 0, ['two']);
});
check("a task's env replaces a variable in any case", () => {
  assert.match(expect(['task', '--config', 'path.config.mjs'], 0, ['mine']), /temp is mine/);
});
check('arguments reach a shell line', () =>
  expect(['true', '--then', 'node record.js "x y"', '--', ...AWKWARD], 0, ['x y', ...AWKWARD]),
);
check('a property in succeeds stays text', () =>
  expect(['-Dv=a "b" & %OS%', '--succeeds', 'node record.js ${v} "<${v}>"'], 0, [
    'a "b" & %OS%',
    '<a "b" & %OS%>',
  ]),
);
check('no argument ran as a command', () => assert.equal(existsSync(join(dir, 'broken')), false));
check('the exit code of a program', () => expect(['true', '--', 'node', '-e', 'process.exit(7)'], 7, null));
check('the exit code of a shell line, and no --else', () =>
  expect(['true', '--then', 'node -e "process.exit(5)"', '--else', 'node record.js'], 5, null),
);
check('a damaged program is 126', () => expect(['true', '--', 'my tools/damaged'], 126, null));
check('a missing command is 127', () => expect(['true', '--', 'nope'], 127, null));
// Wine 8's taskkill refuses /t. There, the most that can be shown is that we do not pass over it.
const endsTrees = !wine(['taskkill', '/pid', '99999', '/t', '/f']).output.includes('Usage');
check(
  `--start waits, runs the command, and ${endsTrees ? 'ends the tree' : 'reports that this taskkill cannot end the tree'}`,
  () => {
    const port = String(20_000 + (process.pid % 10_000));
    const output = expect(
      [
        '--start',
        `node launch.js ${port}`,
        '--http',
        `http://localhost:${port}`,
        '--timeout',
        '60s',
        ...RECORD,
      ],
      0,
      [],
    );
    assert.equal(output.includes('could not end'), !endsTrees);
    expect(['--http', `http://localhost:${port}/quit`], endsTrees ? 1 : 0, null);
  },
);
check('--start fails at once when the server does', () => {
  assert.match(
    expect(['--start', 'node -e "process.exit(3)"', '--socket', closedPort, ...RECORD], 1, null),
    /exited with 3/,
  );
});
check('--save and --properties', () => {
  for (const value of ['old', 'é'])
    expect(['true', '--set', `x=${value}`, '--save', 'out\\p.properties'], 0, null);
  expect(['--properties', 'out/p.properties', "x == 'é'", ...RECORD], 0, []);
});

if (node(['two-servers.js']).status === 0) {
  console.log(
    '        this Wine lets two servers share a named pipe, so the refusal behind the lock is simulated',
  );
  env.NODE_OPTIONS = `--require ${JSON.stringify(toWindows(join(ROOT, 'scripts/first-pipe-instance.cjs')))}`;
}
for (const [name, body] of Object.entries(featureCases('my project', node))) check(name, body);
