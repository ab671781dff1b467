// A file of its own, so that other tests run while it waits.
import test from 'ava';
import { onWindows, project } from '../helpers/files.js';
import { isAlive, node } from '../helpers/processes.js';

for (const [ending, work] of Object.entries({ 'process.exit': 'process.exit(0)', 'the work': '{}' })) {
  (onWindows ? test.skip : test)(`after ${ending}, a stop command gets a grace above a minute`, async (t) => {
    const p = project(t, {
      'main.mjs': `import { available, withService } from 'run-if';
        const start = 'echo $$ > new; mv new pid; exec sleep 120';
        const stop = 'sleep 61 && kill $(cat pid) && touch stopped';
        await withService({ start, stop, ready: available('pid'), grace: '2m' }, () => ${work});`,
    }).install();
    const { status } = await node(p, ['main.mjs']);
    t.deepEqual([status, p.exists('stopped'), isAlive(Number(p.read('pid')))], [0, true, false]);
  });
}
