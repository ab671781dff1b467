import test from 'ava';
import { now, sleep } from '../../src/system/timing.js';

test('a sleep is never shorter than asked', async (t) => {
  for (let round = 0; round < 200; round++) {
    const due = now() + 1.9;
    await sleep(1.9);
    t.true(now() >= due);
  }
});
