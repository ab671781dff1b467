import test from 'ava';
import * as built from 'run-if';
import * as source from '../../src/index.js';

const silent = () => source.createContext({ output: { write() {} } });

test('TimeoutError and RunError match across two copies of the package, and match nothing else', async (t) => {
  t.not(built.RunError, source.RunError);
  const timeout = await t.throwsAsync(source.waitfor(false, { maxWait: 1 })(silent()));
  const failing = source.task({ run: () => Promise.reject(new Error('no')) });
  const failure = await t.throwsAsync(source.run(failing, { context: silent() }));
  const foreign = new DOMException('late', 'TimeoutError');
  const errors = [timeout, failure, foreign, null];
  for (const { TimeoutError, RunError } of [built, source]) {
    t.deepEqual(
      errors.map((error) => error instanceof TimeoutError),
      [true, false, false, false],
    );
    t.deepEqual(
      errors.map((error) => error instanceof RunError),
      [false, true, false, false],
    );
  }
});

test('an object with a toString that is no function is refused in plain words, for every option', (t) => {
  const odd = { toString: true };
  t.throws(() => source.env(odd), { message: /^env: unknown option 'toString'/ });
  t.throws(() => source.env({ name: odd }), { message: /\{toString: true\} is not the name of a variable/ });
  const poor = [];
  for (const builder of Object.values(source)) {
    const options = Object.entries(builder.signature?.options ?? {});
    const required = options.filter(([, one]) => one.required).map(([name]) => [name, '${x}']);
    for (const [name] of options) {
      try {
        String(builder({ ...Object.fromEntries(required), [name]: odd }));
      } catch ({ message }) {
        if (/primitive|is not a function|\[object /.test(message)) poor.push(message);
      }
    }
  }
  t.deepEqual(poor, []);
});
