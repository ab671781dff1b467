import test from 'ava';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import { onlyStarts, parseArguments } from '../../src/cli/parse/args.js';
import { readBranches } from '../../src/cli/parse/branches.js';
import { TOOLS } from '../../src/cli/compat/names.js';
import { TOPICS } from '../../src/cli/help/help-topics.js';
import { OPTIONS } from '../../src/cli/parse/options.js';
import { readTest } from '../../src/cli/parse/terms.js';
import * as builders from '../../src/conditions/built-ins.js';
import { vocabularyWith } from '../../src/conditions/expression/parse.js';
import { CONTAINERS, SELECTORS } from '../../src/core/options/selector-kinds.js';
import { MAPPER_TYPES } from '../../src/core/options/mappers.js';
import { FILESET_OPTIONS } from '../../src/core/options/structures.js';
import { project, ROOT } from '../helpers/files.js';
import { grunt, runIf } from '../helpers/processes.js';
import { blocks, PAGES, read } from './pages.js';

const REFERENCE = [
  'conditions',
  'files',
  'git',
  'network',
  'checksums',
  'changed',
  'services',
  'filesets',
  'errors',
];
/** Splits a command line as sh would, as far as the pages use it. */
const words = (line) => line.match(/"[^"]*"|\S+/g).map((word) => word.replace(/^"(.*)"$/, '$1'));

test('every condition has a section with each of its options', (t) => {
  const sections = REFERENCE.flatMap((name) => read(`docs/${name}.md`).split(/^#+ /m));
  const expect = (title, names) =>
    names.forEach((name) =>
      t.true(sections.find((one) => one.startsWith(`${title}\n`))?.includes(name), `${title} lacks ${name}`),
    );
  for (const { signature } of Object.values(builders)) {
    const options = Object.entries(signature.options);
    const names = options.flatMap(([name, { aliases = [], values = [], default: fallback = [] }]) =>
      [name, aliases, values, fallback].flat(),
    );
    t.true(read('docs/conditions.md').includes(`\`${signature.name}\``), `the index lacks ${signature.name}`);
    expect(signature.name, [`\`${signature.name}(`, ...names.map((name) => `\`${name}\``)]);
  }
  expect('Filesets', Object.keys(FILESET_OPTIONS));
  expect('Selectors', CONTAINERS);
  for (const [name, { options }] of Object.entries(SELECTORS))
    expect('Selectors', [name, ...Object.keys(options)]);
  expect('Mappers', MAPPER_TYPES);
  expect('Errors', read('src/system/condition-error.ts').match(/(?<=\| ')\w+/g));
});

test('every option of the bin is described', (t) => {
  const text = ['bin', 'runner', 'waiting', 'services', 'watch', 'properties', 'dotenv']
    .map((name) => read(`docs/${name}.md`))
    .join('');
  for (const name of Object.keys(OPTIONS)) t.regex(text, new RegExp(`\`--${name}[ \`]`));
});

test('every topic of the help is named', (t) => {
  const section = read('docs/bin.md')
    .split(/^## /m)
    .find((one) => one.startsWith('Help\n'));
  for (const topic of TOPICS.keys()) t.true(section.includes(`\`${topic}\``), topic);
});

test('the Gruntfile runs', async (t) => {
  const [code, ...others] = blocks('js');
  const p = project(t, { 'Gruntfile.js': code, 'src/a.js': 'var a = 1;', 'assets/logo.svg': '' });
  p.install('grunt', 'grunt-contrib-concat', 'grunt-contrib-copy', 'grunt-contrib-uglify');
  t.regex((await grunt(p, ['default', 'condition'])).stdout, /hasAssets is set[^]*channel is set/);
  p.write('src/a.js', 'var a = 2;');
  const { status, stdout } = await grunt(p);
  t.regex(stdout, /skipped copy:assets/);
  t.deepEqual([status, p.read('dist/app.js'), p.exists('dist/logo.svg'), others], [0, 'var a=2;', true, []]);
});

test('every command line in the pages is understood', async (t) => {
  const { context } = project(t);
  const lines = [
    ...blocks('json').flatMap((code) => Object.values(JSON.parse(code).scripts)),
    ...blocks('sh').flatMap((code) => code.split('\n')),
    ...PAGES.flatMap((page) => read(page).match(/(?<=`)run-if [^`]+(?=`)/g) ?? []),
  ].filter((line) => line.startsWith('run-if '));
  t.true(lines.length > 25);
  for (const line of lines) {
    const all = words(line).slice(1);
    const end = all.findIndex((word) => word === '&&' || word === '||');
    const argv = end < 0 ? all : all.slice(0, end);
    const tool = TOOLS.get(argv[0]);
    const theirs = argv.slice(1);
    if (tool && theirs.length === 0) continue;
    const invocation = parseArguments(tool ? (await tool.load())(theirs) : argv);
    if (invocation.mode === 'task' || invocation.options.help || /^run-if cache (info|clear)$/.test(line))
      continue;
    if (onlyStarts(invocation)) continue;
    t.notThrows(() => [readTest(invocation, vocabularyWith(), context), readBranches(invocation)], line);
  }
});

test("the README's verdict is real output", async (t) => {
  const [command, ...output] = blocks('console', ['README.md'])[0].split('\n');
  const p = project(t);
  p.write('out.js', '', 1000);
  p.write('src/a.ts', '', 1003);
  const { stderr } = await runIf(p, ['--platform', 'linux', ...words(command).slice(2)]);
  t.is(stderr, output.join('\n'));
});

test('the README leads to every page', (t) => {
  for (const page of PAGES.slice(1)) t.true(read('README.md').includes(`](${page})`), page);
});

test('links lead somewhere', (t) => {
  for (const page of PAGES) {
    for (const [link, file, anchor] of read(page).matchAll(/\]\(([^)#:]*)(?:#([\w-]+))?\)/g)) {
      const target = file ? join(dirname(page), file) : page;
      t.true(fs.existsSync(join(ROOT, target)), `${page}: ${link}`);
      const anchors =
        anchor &&
        read(target)
          .match(/(?<=^#+ ).*/gm)
          .map((title) =>
            title
              .toLowerCase()
              .replace(/[^\w -]/g, '')
              .replaceAll(' ', '-'),
          );
      if (anchor) t.true(anchors.includes(anchor), `${page}: ${link}`);
    }
  }
});
