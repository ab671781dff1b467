import test from 'ava';
import { project } from '../helpers/files.js';
import { grunt } from '../helpers/processes.js';
import { freePort } from '../helpers/servers.js';

const GRUNTFILE = `const { available, checksum, context, equals, socket } = require('run-if');
  const later = (value) => new Promise((resolve) => setTimeout(resolve, 50, value));
  module.exports = (grunt) => {
    grunt.loadNpmTasks('run-if');
    context.set('evil', '<%= process.exit(9) %>');
    grunt.initConfig({
      name: 'here.txt',
      port: ${await freePort()},
      condition: {
        slow: { test: () => later(true) },
        no: { test: available('nope'), options: { value: 'x' } },
        templated: { test: available('<%= name %>'), property: 'build.mode', value: 'for <%= name %>' },
        text: "available('<%= name %>') && !isset('no')",
        broken: { test: checksum('absent') },
        rejects: { test: () => Promise.reject('just text') },
        typo: { test: true, vaule: 1 },
      },
      waitfor: {
        options: { maxWait: 300 },
        soft: { test: socket({ server: '127.0.0.1', port: '<%= port %>' }), timeoutProperty: 'late' },
        hard: { test: "available('nope')" },
      },
      say: { a: 'A', b: 'B', vars: "<%= slow %>|<%= no %>|<%= build.mode %>|<%= property('os.arch') %>", evil: '<%= evil %>' },
    });
    grunt.registerMultiTask('say', function (...args) { console.log('said', this.data, ...args); });
  };`;

async function run(t, ...args) {
  const { status, stdout } = await grunt(
    project(t, { 'Gruntfile.js': GRUNTFILE, 'here.txt': '' }).install('grunt'),
    args,
  );
  return { status, stdout, said: stdout.match(/(?<=^said ).*/gm) ?? [] };
}

for (const flags of [[], ['--no-write']]) {
  test(`waits for a condition, skips on false, and passes the target on ${flags}`, async (t) => {
    const result = await run(
      t,
      ...flags,
      'condition:slow',
      'condition:no',
      'condition:text',
      'if:slow:say:a:1',
      'if:no:say:a',
      'unless:no:say:b',
      'unless:text:say',
    );
    t.deepEqual([result.status, result.said], [0, ['A 1', 'B']]);
    t.regex(result.stdout, /skipped say:a: .*nope does not exist/);
  });
}

test('if finds a task whose name has an escaped colon, as Grunt does', async (t) => {
  const gruntfile = `module.exports = (grunt) => {
    grunt.loadNpmTasks('run-if');
    grunt.registerTask('build:js', () => console.log('built'));
  };`;
  const p = project(t, { 'Gruntfile.js': gruntfile }).install('grunt');
  const { status, stdout } = await grunt(p, ['if:os.name:build\\:js']);
  t.regex(stdout, /^built$/m);
  t.is(status, 0);
});

test('templates are expanded in options, and can read properties', async (t) => {
  t.like(await run(t, 'condition:slow', 'condition:no', 'condition:templated', 'say:vars'), {
    status: 0,
    said: [`true||for here.txt|${process.arch}`],
  });
});

test('a property is never run as a template', async (t) => {
  const { status, stdout } = await run(t, 'condition:slow', 'say:evil');
  t.regex(stdout, /would run as code/);
  t.not(status, 9);
});

test('waitfor sets its timeout property, or fails with the verdict', async (t) => {
  // The first task loads what `available` needs, for which a busy machine would need longer than the wait.
  const { status, stdout, said } = await run(
    t,
    'condition:no',
    'waitfor:soft',
    'if:late:say:a',
    'waitfor:hard',
    'say:b',
  );
  t.deepEqual([status, said], [3, ['A']]);
  t.regex(stdout, /timed out after 300 ms\n✗ available\('nope'\) nope does not exist/);
});

for (const [task, message] of [
  ['condition:broken', /absent does not exist/],
  ['condition:rejects', /just text/],
  ['condition:typo', /Did you mean 'value'/],
  ['if:no:nope', /no task 'nope'/],
  ['if:say', /write if:PROPERTY:TASK/],
]) {
  test(`${task} is a failure, which --force goes past`, async (t) => {
    const failed = await run(t, task, 'say:a');
    t.regex(failed.stdout, message);
    t.like(failed, { status: 3, said: [] });
    t.like(await run(t, '--force', task, 'if:broken:say:b', 'say:a'), { status: 0, said: ['A'] });
  });
}

for (const order of ['before', 'after']) {
  test(`a task of the user's that is registered ${order} ours keeps its name`, async (t) => {
    const own = "grunt.registerTask(grunt.option('own'), () => console.log('said mine'));";
    const p = project(t, {
      'a.txt': '',
      'Gruntfile.js': `module.exports = (grunt) => {
        grunt.initConfig({ say: { a: { src: 'a.txt' } } });
        grunt.registerMultiTask('say', () => console.log('said a'));
        ${order === 'before' ? own : ''}
        grunt.loadNpmTasks('run-if');
        ${order === 'after' ? own : ''}
      };`,
    }).install('grunt');
    const said = async (...args) => (await grunt(p, args)).stdout.match(/(?<=^said ).*/gm);
    t.deepEqual(await said('changed', '--own=changed'), ['mine']);
    t.deepEqual(await said('changed:say', 'changed:say', 'changed-end', '--own=changed-end'), ['a', 'mine']);
  });
}
