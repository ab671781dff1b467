// Compares string patterns with real Java, 19 or later, on seeded random patterns.
// Usage: tsx scripts/check-java-regexp.ts [SEED] [COUNT]. JAVA names the java command.
import fc from 'fast-check';
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { NotJava } from '../src/system/text/java-regexp/reader.js';
import { translateJava } from '../src/system/text/java-regexp/translate.js';

const words = (text: string): fc.Arbitrary<string> => fc.constantFrom(...text.split(' '));
const several = (part: fc.Arbitrary<string>, maxLength: number, minLength = 0): fc.Arbitrary<string> =>
  fc.array(part, { minLength, maxLength }).map((parts) => parts.join(''));
const inOrder = (...parts: fc.Arbitrary<string>[]): fc.Arbitrary<string> =>
  fc.tuple(...parts).map((texts) => texts.join(''));

const letter = fc.constantFrom(...'aaaabbbABk1éÉ -_&]#');
const escape = words(
  String.raw`\d \D \w \W \s \S \h \H \v \V \n \r \e \a \cJ \x41 \x{e9} \0141 \u0062 \Qa.\E \Q]\E \. \- \pL \p{Lu} \P{Lower} \p{Punct} \p{IsAlphabetic} \p{IsLatin} \p{javaLowerCase}`,
);
const anchor = words(String.raw`^ $ . . \b \B \A \z \Z \G \R \1 \1 \2 \k<n> | | { [ )`);
const flags = words('(?i) (?m) (?s) (?d) (?x) (?iu) (?U) (?-i) (?md)');
const opening = words('( ( ( (?: (?: (?> (?= (?! (?<= (?<! (?<n> (?i:');
const quantifier = fc.oneof(
  fc.constant(''),
  fc.constant(''),
  words('* + ? *? +? ?? *+ ++ ?+ {2} {0,2} {1,}? {1,2}+'),
);
const { sequence } = fc.letrec<Record<'set' | 'sequence' | 'atom', string>>((tie) => ({
  set: inOrder(
    words('[ [ [^'),
    several(fc.oneof({ maxDepth: 2 }, letter, escape, words('a-z A-b && && ^'), tie('set')), 4, 1),
    words(']'),
  ),
  atom: fc.oneof({ maxDepth: 3 }, letter, words('a b .'), escape, anchor, tie('set'), {
    weight: 2,
    arbitrary: inOrder(opening, tie('sequence'), words(')')),
  }),
  sequence: several(fc.oneof({ weight: 9, arbitrary: inOrder(tie('atom'), quantifier) }, flags), 3, 1),
}));
const text = several(fc.constantFrom(...'aaaabbbABK1éÉ -_&].\n\r\x85\xa0\u0301\u212a', '\r\n'), 6);

const [seed = 1, numRuns = 20_000] = process.argv.slice(2).map(Number);
const texts = fc.array(text, { minLength: 12, maxLength: 12 });
const cases = fc.sample(fc.tuple(inOrder(fc.oneof(words(''), flags), sequence), texts), {
  seed,
  numRuns,
  unbiased: true,
});

function askJava(): (number[] | null)[][] {
  const toHex = (value: string): string => Buffer.from(value).toString('hex');
  const input = cases.map((one) => one.flat().map(toHex).join()).join('\n');
  const program = fileURLToPath(new URL('AskJava.java', import.meta.url));
  const output = execFileSync(process.env.JAVA ?? 'java', [program], { input, maxBuffer: 2 ** 30 });
  return JSON.parse(`[${output.toString().trim().replaceAll('\n', ',')}]`) as (number[] | null)[][];
}

function agrees(regexp: RegExp, subject: string, spans: number[] | null): boolean {
  const match = regexp.exec(subject);
  if (!match || !spans) return !match && !spans;
  return Array.from({ length: spans.length / 2 }).every((_, i) => {
    try {
      return (match[i] ?? '') === subject.slice(spans[2 * i], spans[2 * i + 1]);
    } catch {
      return true; // The group is refused by name.
    }
  });
}

/** `same`, `refused`, `invalid`, or how we differ from Java. */
function compare(pattern: string, subjects: string[], answers?: (number[] | null)[]): string {
  let regexp: RegExp;
  try {
    regexp = translateJava(pattern, '');
  } catch (error) {
    if (error instanceof NotJava) return answers ? `only Java accepts it: ${error.message}` : 'invalid';
    return error instanceof SyntaxError ? error.message : 'refused';
  }
  if (!answers) return 'only we accept it';
  const wrong = subjects.findIndex((subject, i) => !agrees(regexp, subject, answers[i] ?? null));
  return wrong === -1 ? 'same' : `in ${JSON.stringify(subjects[wrong])} Java finds ${String(answers[wrong])}`;
}

/** Java's count of such a length overflows, so that it refuses the pattern or misses matches. */
const mayLookBehindWithoutLimit = (pattern: string): boolean => /\(\?<[=!].*([*+]|,\})/s.test(pattern);

const answers = askJava();
const counts = { same: 0, refused: 0, invalid: 0, unlimitedLookbehind: 0, different: 0 };
for (const [i, [pattern, subjects]] of cases.entries()) {
  const outcome = compare(pattern, subjects, answers[i]);
  if (outcome === 'same' || outcome === 'refused' || outcome === 'invalid') {
    counts[outcome]++;
  } else if (mayLookBehindWithoutLimit(pattern)) {
    counts.unlimitedLookbehind++;
  } else {
    counts.different++;
    console.log(`/${pattern}/ ${outcome}`);
  }
}
console.log(counts);
if (counts.different > 0) process.exitCode = 1;
