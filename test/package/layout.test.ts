import test from 'ava';
import { ESLint } from 'eslint';
import ts from 'typescript-eslint';
import { ROOT } from '../helpers/files.js';

const eslint = new ESLint({ cwd: ROOT, overrideConfig: ts.configs.disableTypeChecked });

for (const [from, target, allowed] of [
  ['system/files', '../../condition-error.js', true],
  ['system/files', '../../conditions/define.js', false],
  ['conditions', '../runner/context.js', false],
  ['runner', '../conditions/define.js', true],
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
