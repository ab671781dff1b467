import test from 'ava';
import { createPace } from '../../../src/runner/waiting/pace.js';

/** Plays 30 s of a wait whose checks each take `cost` of the processor. Returns when each pause began, and its length. */
function play(cost, isCostly = false) {
  let [time, cpu] = [0, 0];
  const pace = createPace({ now: () => time, cpuTime: () => cpu });
  const pauses = [];
  while (time < 30_000) {
    time += cost;
    cpu += cost;
    const { longest } = pace(cost, isCostly);
    pauses.push({ at: time, longest });
    time += longest;
  }
  return pauses;
}

for (const cost of [0.8, 1.4, 2.5]) {
  test(`checks of ${cost} ms use 5 to 10% of a core for 15 s, and then under 3%`, (t) => {
    const pauses = play(cost);
    const early = pauses.filter(({ at }) => at < 15_000).length;
    const percent = (checks) => (checks * cost) / 150;
    t.true(percent(early) > 5 && percent(early) <= 10, `${percent(early)}% at first`);
    t.true(percent(pauses.length - early) < 3, `${percent(pauses.length - early)}% later`);
  });
}

test('a remote check backs off from the start', (t) => {
  const pauses = play(1, true).map(({ longest }) => longest);
  t.deepEqual(pauses.slice(0, 6), [60, 120, 240, 480, 500, 500]);
});
