import ava from 'ava';
import { onWindows, project } from '../../helpers/files.js';
import { BIN, exec } from '../../helpers/processes.js';

const test = onWindows ? ava.skip : ava;
const FILES = { 'package.json': {}, 'src/a': '', 'data/in': 'one\ntwo\n' };
const GUARD = `node "${BIN}" --changed src`;
const fed = (p, line) => exec('sh', ['-c', `{ ${line}; } < data/in`], { cwd: p.dir });

test('a file on standard input counts, and reaches the command whole', async (t) => {
  const p = project(t, FILES);
  const guarded = () => fed(p, `${GUARD} -- cat`);
  t.deepEqual([(await guarded()).stdout, (await guarded()).stdout], ['one\ntwo\n', '']);
  p.write('data/in', 'new');
  t.like(await guarded(), { stdout: 'new', stderr: 'run-if: running cat: standard input changed\n' });
});

(process.platform === 'linux' ? test : ava.skip)(
  'a run on the rest of it does not stand for all of it',
  async (t) => {
    const p = project(t, FILES);
    t.is((await fed(p, `read first; ${GUARD} -- cat`)).stdout, 'two\n');
    t.is((await fed(p, `${GUARD} -- cat`)).stdout, 'one\ntwo\n');
  },
);

test('nothing is recorded if it is written during the run, even with what it had', async (t) => {
  const { stderr } = await fed(
    project(t, FILES),
    `${GUARD} --then 'printf "one\\ntwo\\n" > da"$(echo ta)"/in'`,
  );
  t.regex(stderr, /warning: standard input changed while the work ran/);
});
