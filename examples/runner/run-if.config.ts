import { cp, mkdir, writeFile } from 'node:fs/promises';
import { changed, condition, env, task } from 'run-if';

export const check = task({ description: 'Check the syntax', run: 'node --check src/add.js' });

export const build = task({
  description: 'Copy the sources, if they have changed',
  if: changed({ inputs: 'src', outputs: 'dist/lib' }),
  run: () => cp('src', 'dist/lib', { recursive: true }),
});

export const notes = task({
  description: 'Write release notes, for a tag or with -Drelease=NAME',
  depends: condition('release', env('TAG'), { value: '${env.TAG}' }),
  if: 'release',
  async run(context) {
    await mkdir('dist', { recursive: true });
    await writeFile('dist/NOTES.txt', `Release ${context.get('release')}\n`);
  },
});

export default task({ depends: [check, build, notes] });
