import { NotJava, type Reader } from './reader.js';

// Each class here is written as the inside of `[…]` under JavaScript's `v` flag.

const CASED = '\\p{Lowercase}\\p{Uppercase}\\p{Lt}';
const GRAPH = '[^\\p{Z}\\p{Cc}\\p{Cs}\\p{Cn}]';
const HEX_DIGIT = '\\p{Nd}\\p{Hex_Digit}';
const IGNORABLE = '\\x00-\\x08\\x0e-\\x1b\\x7f-\\x9f\\p{Cf}';
export const UNICODE_WORD = '\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}';
export const VERTICAL_SPACE = '\\n-\\r\\x85\\u2028\\u2029';

/** Node 20 gets `[^…]` wrong in a loop when it leaves no character, or all of them. */
export const allBut = (members: string): string => `[[\\s\\S]--[${members}]]`;

type Table = Record<string, string>;

/** Each POSIX class, in ASCII and in Unicode. */
const POSIX: Record<string, [string, string]> = {
  Alnum: ['a-zA-Z0-9', '\\p{Alphabetic}\\p{Nd}'],
  Alpha: ['a-zA-Z', '\\p{Alphabetic}'],
  Blank: [' \\t', '\\p{Zs}\\t'],
  Cntrl: ['\\x00-\\x1f\\x7f', '\\p{Cc}'],
  Digit: ['0-9', '\\p{Nd}'],
  Graph: ['\\x21-\\x7e', GRAPH],
  Lower: ['a-z', '\\p{Lowercase}'],
  Print: ['\\x20-\\x7e', `${GRAPH}\\p{Zs}`],
  Punct: ['\\x21-\\x2f\\x3a-\\x40\\x5b-\\x60\\x7b-\\x7e', '\\p{P}'],
  Space: ['\\t-\\r ', '\\p{White_Space}'],
  Upper: ['A-Z', '\\p{Uppercase}'],
  XDigit: ['0-9a-fA-F', HEX_DIGIT],
};

const PLAIN: Table = {
  all: '\\s\\S',
  ASCII: '\\x00-\\x7f',
  L1: '\\x00-\\xff',
  LD: '\\p{L}\\p{Nd}',
  javaAlphabetic: '\\p{Alphabetic}',
  javaDefined: '\\P{Cn}',
  javaDigit: '\\p{Nd}',
  javaIdentifierIgnorable: IGNORABLE,
  javaIdeographic: '\\p{Ideographic}',
  javaISOControl: '\\p{Cc}',
  javaJavaIdentifierPart: `\\p{L}\\p{Nl}\\p{Sc}\\p{Pc}\\p{Nd}\\p{Mc}\\p{Mn}${IGNORABLE}`,
  javaJavaIdentifierStart: '\\p{L}\\p{Nl}\\p{Sc}\\p{Pc}',
  javaLetter: '\\p{L}',
  javaLetterOrDigit: '\\p{L}\\p{Nd}',
  javaLowerCase: '\\p{Lowercase}',
  javaMirrored: '\\p{Bidi_Mirrored}',
  javaSpaceChar: '\\p{Z}',
  javaTitleCase: '\\p{Lt}',
  javaUnicodeIdentifierPart: `\\p{ID_Continue}\\u2e2f${IGNORABLE}`,
  javaUnicodeIdentifierStart: '\\p{ID_Start}\\u2e2f',
  javaUpperCase: '\\p{Uppercase}',
  javaWhitespace: '\\t-\\r\\x1c-\\x1f[\\p{Z}--[\\xa0\\u2007\\u202f]]',
};

/** The names that follow `Is`, in any letter case. */
const BINARY: Table = {
  alphabetic: '\\p{Alphabetic}',
  assigned: '\\P{Cn}',
  control: '\\p{Cc}',
  emoji: '\\p{Emoji}',
  emoji_component: '\\p{Emoji_Component}',
  emoji_modifier: '\\p{Emoji_Modifier}',
  emoji_modifier_base: '\\p{Emoji_Modifier_Base}',
  emoji_presentation: '\\p{Emoji_Presentation}',
  extended_pictographic: '\\p{Extended_Pictographic}',
  hex_digit: HEX_DIGIT,
  hexdigit: HEX_DIGIT,
  ideographic: '\\p{Ideographic}',
  join_control: '\\p{Join_Control}',
  joincontrol: '\\p{Join_Control}',
  letter: '\\p{L}',
  lowercase: '\\p{Lowercase}',
  noncharacter_code_point: '\\p{Noncharacter_Code_Point}',
  noncharactercodepoint: '\\p{Noncharacter_Code_Point}',
  punctuation: '\\p{P}',
  titlecase: '\\p{Lt}',
  uppercase: '\\p{Uppercase}',
  white_space: '\\p{White_Space}',
  whitespace: '\\p{White_Space}',
  word: UNICODE_WORD,
};

const CATEGORY = /^(?:L[ultmoC]?|M[nce]?|N[dlo]?|Z[slp]?|C[cfosn]?|P[dsecoif]?|S[mcko]?)$/;

const lookUp = <T>(table: Record<string, T>, name: string): T | undefined =>
  Object.hasOwn(table, name) ? table[name] : undefined;

function plainClass(name: string, ignoresCase: boolean): string | undefined {
  if (ignoresCase && /^L[ult]$/.test(name)) return '\\p{LC}';
  if (ignoresCase && /^(Lower|Upper)$/.test(name)) return 'a-zA-Z';
  if (ignoresCase && /^java(Lower|Upper|Title)Case$/.test(name)) return CASED;
  return CATEGORY.test(name) ? `\\p{${name}}` : (lookUp(POSIX, name)?.[0] ?? lookUp(PLAIN, name));
}

function unicodePosixClass(name: string, ignoresCase: boolean): string | undefined {
  if (ignoresCase && /^(lower|upper)$/i.test(name)) return CASED;
  return Object.entries(POSIX).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1][1];
}

function binaryClass(name: string, ignoresCase: boolean): string | undefined {
  if (ignoresCase && /^(lower|upper|title)case$/i.test(name)) return CASED;
  return lookUp(BINARY, name.toLowerCase()) ?? unicodePosixClass(name, ignoresCase);
}

/** Java takes a script's name in any letter case, and JavaScript only as `Old_Italic`. */
function scriptClass(name: string): string | undefined {
  if (!/^\w+$/.test(name)) return undefined;
  const spelled = name.toLowerCase().replace(/(?<=^|_)./g, (first) => first.toUpperCase());
  try {
    return new RegExp(`\\p{Script=${spelled}}`, 'v').source;
  } catch {
    return undefined;
  }
}

function classNamed(name: string, reader: Reader): string | undefined {
  const ignoresCase = reader.has('i');
  const value = name.slice(name.indexOf('=') + 1);
  if (/^(sc|script)=/i.test(name)) return scriptClass(value);
  if (/^(gc|general_category)=/i.test(name)) return plainClass(value, ignoresCase);
  if (/^In[A-Za-z]/.test(name) || /^(blk|block)=/i.test(name)) {
    reader.refuse(`the Unicode block \\p{${name}}`);
    return '';
  }
  if (name.startsWith('Is')) {
    const rest = name.slice(2);
    return binaryClass(rest, ignoresCase) ?? plainClass(rest, ignoresCase) ?? scriptClass(rest);
  }
  const unicode = reader.has('U') ? unicodePosixClass(name, ignoresCase) : undefined;
  return unicode ?? plainClass(name, ignoresCase);
}

function readProperty(reader: Reader): string {
  const isBraced = reader.accept('{');
  const name = isBraced ? reader.takeWhile(/[^}]/) : reader.take();
  if (isBraced) reader.expect('}');
  const members = classNamed(name, reader);
  if (members === undefined) throw new NotJava(`\\p{${name}} is unknown`);
  return members;
}

function membersOf(letter: string, reader: Reader): string | undefined {
  const isUnicode = reader.has('U');
  switch (letter) {
    case 'd':
      return isUnicode ? '\\p{Nd}' : '0-9';
    case 's':
      return isUnicode ? '\\p{White_Space}' : '\\t-\\r ';
    case 'w':
      return isUnicode ? UNICODE_WORD : '\\w';
    case 'h':
      return ' \\t\\xa0\\u1680\\u180e\\u2000-\\u200a\\u202f\\u205f\\u3000';
    case 'v':
      return VERTICAL_SPACE;
    case 'p':
      return readProperty(reader);
    default:
      return undefined;
  }
}

/** The class that a backslash and this letter start, if they do: `\d`, `\H`, `\p{Alpha}`. */
export function readNamedClass(letter: string, reader: Reader): string | undefined {
  const members = membersOf(letter.toLowerCase(), reader);
  if (members === undefined) return undefined;
  return letter === letter.toLowerCase() ? `[${members}]` : allBut(members);
}
