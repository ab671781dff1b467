import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import {
  and,
  checksum,
  defineCondition,
  explain,
  renderVerdict,
  uptodate,
  waitfor,
  writeChecksums,
} from 'run-if';

const validjson = defineCondition({
  name: 'validjson',
  help: 'a file holds valid JSON',
  options: { file: { type: 'path', required: true, help: 'the file' } },
  short: ['file'],
  test({ file }) {
    const text = readFileSync(file, 'utf8');
    try {
      JSON.parse(text);
      return true;
    } catch (error) {
      return { result: false, observed: error.message };
    }
  },
});

const source = 'src/data.json';
const archive = 'dist/data.json.gz';

// An editor may be in the middle of saving it.
await waitfor(validjson(source), { maxWait: '2s' });

const verdict = await explain(and(uptodate({ srcFile: source, targetFile: archive }), checksum(archive)));
console.log(renderVerdict(verdict));

if (!verdict.result) {
  mkdirSync('dist', { recursive: true });
  writeFileSync(archive, gzipSync(readFileSync(source)));
  await writeChecksums({ file: archive });
  console.log(`wrote ${archive}`);
}
