import { sharedContext } from '../core/build-context/shared.js';
import type { Evaluation, Finding, Test } from '../core/condition.js';
import type { Context } from '../core/context.js';
import { plan, settle } from '../core/settle.js';
import { relativeOf } from './globs.js';
import type { GulpFile } from './types.js';

const FIELDS = new Map<string, (file: GulpFile) => string>([
  ['file.relative', relativeOf],
  ...(['path', 'basename', 'stem', 'extname', 'dirname'] as const).map(
    (name) => [`file.${name}`, (file: GulpFile) => file[name]] as const,
  ),
]);

/**
 * Evaluates conditions for the files of one stream, one file at a time. A part that reads no `file.` property
 * while it is evaluated cannot depend on the file, so its finding is kept for the rest of the stream.
 */
export function createFileEvaluator() {
  const shared = sharedContext();
  const kept = new WeakMap<object, Finding>();
  let current: GulpFile;
  let reads = 0;

  function get(name: string): string | undefined {
    const field = FIELDS.get(name);
    if (!field) return shared.get(name);
    reads++;
    return field(current);
  }
  const context = Object.assign(Object.create(shared) as Context, {
    get,
    has: (name: string) => get(name) !== undefined,
  });

  const around: Evaluation['around'] = async (finding, run) => {
    const { test } = finding;
    if (typeof test === 'boolean') return run();
    if (kept.has(test)) {
      Object.assign(finding, kept.get(test));
      return;
    }
    const before = reads;
    await run();
    if (reads === before) kept.set(test, finding);
  };

  /** The result of a test that has proved not to depend on the file. */
  const constant = (test: Test): boolean | undefined =>
    typeof test === 'boolean' ? test : kept.get(test)?.result;
  return {
    constant,
    evaluate(test: Test, file: GulpFile): boolean | Promise<boolean> {
      current = file;
      return constant(test) ?? settle(plan(test), { context, around }).then(({ result }) => result);
    },
  };
}
