import test from 'ava';
import { join } from 'node:path';
import * as library from 'run-if';
import ts from 'typescript';
import { ROOT } from '../helpers/files.js';

const builders = Object.entries(library).filter(([, value]) => value.signature?.short.length >= 0);
const withOptions = builders.filter(([, { signature }]) => Object.keys(signature.options).length > 0);
const STEPS = [
  'r.task(',
  'r.service(',
  'r.run([], ',
  'r.waitfor(true, ',
  "r.condition('p', true, ",
  'r.evaluate(true, ',
  'r.withService(',
  'r.writeChecksums(',
  'r.createContext(',
  'g.checksums(',
  "g.newer('a', ",
];

const SOURCE = `import * as r from 'run-if';
import * as g from 'run-if/gulp';
r.changed({ input: 'src' });
r.changed('src', { output: 'dist' });
r.uptodate({ srcFils: 'src' });
r.changed({ inputs: 'src' });
r.changed('src', 'dist', { gitignore: true });
const own = r.defineCondition({ name: 'own', help: '', short: ['a', 'b'], test: () => true,
  options: { a: { type: 'path' }, b: { type: 'path' },
    /** how loud */
    volume: { type: 'number' } } });
own({ volume: 1 });
own('a', 'b', { volume: 2 });
${withOptions.map(([name]) => `r.${name}({ /*${name}*/ });`).join('\n')}
${STEPS.map((call) => `${call}{ /*${call}*/ });`).join('\n')}
`;

// The file is never written. Inside the checkout, 'run-if' is the built package.
const FILE = join(ROOT, 'editor.mts').replaceAll('\\', '/');
const service = ts.createLanguageService({
  getCompilationSettings: () => ({
    strict: true,
    module: ts.ModuleKind.NodeNext,
    lib: ['lib.es2022.d.ts'],
    types: [],
  }),
  getScriptFileNames: () => [FILE],
  getScriptVersion: () => '1',
  getScriptSnapshot: (path) => ts.ScriptSnapshot.fromString(path === FILE ? SOURCE : ts.sys.readFile(path)),
  getCurrentDirectory: () => ROOT,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  readFile: ts.sys.readFile,
  fileExists: (path) => path === FILE || ts.sys.fileExists(path),
});

const words = ts.displayPartsToString;
const hover = (text) => service.getQuickInfoAtPosition(FILE, SOURCE.indexOf(text));

/** What an editor offers inside the braces that hold this marker, with the text that it shows for each. */
function offered(marker) {
  const at = SOURCE.indexOf(`/*${marker}*/`) - 1;
  const { entries } = service.getCompletionsAtPosition(FILE, at, {});
  return new Map(
    entries.map(({ name }) => [name, words(service.getCompletionEntryDetails(FILE, at, name).documentation)]),
  );
}

test('a misspelt option gets a suggestion', (t) => {
  const messages = service
    .getSemanticDiagnostics(FILE)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
  t.regex(messages[0], /'input' does not exist in type 'ChangedOptions'. Did you mean to write 'inputs'\?/);
  t.regex(messages[1], /Did you mean to write 'outputs'\?/);
  t.regex(messages[2], /Did you mean to write 'srcFiles?'\?/);
});

test('a call reads as a named type, and keeps its description', (t) => {
  const { displayParts, documentation } = hover('changed({ inputs');
  t.regex(words(displayParts), /changed.*\(options: ChangedOptions\).*Condition/);
  t.regex(words(documentation), /^True unless/);
  const { items, selectedItemIndex } = service.getSignatureHelpItems(FILE, SOURCE.indexOf('{ gitignore'), {});
  const parameters = items.map((item) => item.parameters.map((one) => words(one.displayParts)).join(', '));
  t.regex(
    parameters[selectedItemIndex],
    /^inputs: (r\.)?Files, outputs: .*, options\?: ChangedOptionsAfterOutputs/,
  );
  t.notRegex(parameters.join('\n'), /Omit/);
});

test('hovering over an option shows its help, in a short form too', (t) => {
  t.is(words(hover("inputs: 'src'").documentation), library.changed.signature.options.inputs.help);
  t.regex(words(hover('gitignore: true').documentation), /leave ignored files out.*default `false`/);
});

test("every option of every condition has its declaration's help", (t) => {
  t.true(withOptions.length > 30);
  for (const [name, { signature }] of withOptions) {
    const texts = offered(name);
    for (const [option, { help }] of Object.entries(signature.options))
      t.true(texts.get(option)?.includes(help), `${name}: ${option} shows ${texts.get(option)}`);
  }
});

test('every option of the steps and the runner has hover text', (t) => {
  const bare = STEPS.flatMap((call) =>
    [...offered(call)].filter(([, text]) => text === '').map(([name]) => call + name),
  );
  t.deepEqual(bare, []);
});

test("the options of a user's condition keep their comments", (t) => {
  t.is(words(hover('volume: 1').documentation), 'how loud');
  t.notRegex(words(hover("own('a'").displayParts), /Omit<Omit/);
});
