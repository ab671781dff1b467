import test from 'ava';
import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { ROOT } from '../helpers/files.js';

const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });

for (const [from, target, allowed] of [
  ['system/files', '../condition-error.js', true],
  ['system/files', '../../core/define.js', false],
  ['core/options', '../../system/timing.js', true],
  ['core/options', '../../conditions/logic.js', false],
  ['conditions', '../runner/steps/step.js', false],
  ['runner', '../core/define.js', true],
  ['runner', '../cli/main.js', false],
  ['gulp', '../grunt/index.js', false],
  ['cli', '../index.js', false],
]) {
  test(`${from} ${allowed ? 'may' : 'may not'} import ${target}`, async (t) => {
    const [{ messages }] = await eslint.lintText(`import '${target}';\nawait import('${target}');\n`, {
      filePath: `src/${from}/x.ts`,
    });
    t.deepEqual(
      messages.map(({ line }) => line),
      allowed ? [] : [1, 2],
    );
  });
}
