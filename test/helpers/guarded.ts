import { run, task } from '../../src/index.js';

/** Runs one guarded task in the project, and resolves to its result. A failure is a result too. */
export async function runOne(p, guard, work = () => {}, options = {}) {
  const tasks = { build: task({ if: guard, run: work }) };
  const { results } = await run(tasks, { context: p.context, quiet: true, ...options }).then(
    (all) => ({ results: all }),
    (error) => (error.name === 'RunError' ? error : Promise.reject(error)),
  );
  return results[0];
}

/** Asserts that the work skips, then runs after `change` for the reason given, and then skips again. */
export async function rerunsAfter(t, build, change, reason) {
  await build();
  t.is((await build()).status, 'skipped');
  await change();
  const result = await build();
  t.is(result.status, 'ran');
  t.true(result.reason.includes(reason), result.reason);
  t.is((await build()).status, 'skipped');
}
