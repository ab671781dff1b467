// tsc writes a builder's type as one long nameless type, and an option's `help` as a string that no editor shows.
// This rewrites its output: options get their help as hover text, and each form of a call gets a named signature.
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import ts from 'typescript';
import type { Builder, Signature } from '../src/core/builder.js';
import type { OptionDeclaration } from '../src/core/options/types.js';

interface Edit {
  start: number;
  end: number;
  text: string;
}

const capitalise = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

function commentFor({ help, default: fallback }: Pick<OptionDeclaration, 'help' | 'default'>): string {
  const text = fallback === undefined ? `${help}` : `${help} (default \`${fallback}\`)`;
  return `/** ${text.replaceAll('*/', '*\\/')} */`;
}

function find<T extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is T): T[] {
  const found = test(root) ? [root] : [];
  root.forEachChild((child) => {
    found.push(...find(child, test));
  });
  return found;
}

const membersOf = (type: ts.TypeLiteralNode): ts.PropertySignature[] =>
  type.members.filter(ts.isPropertySignature);

/** Where a published type is mapped from option declarations, each hands its comment on. */
function commentDeclarations(file: ts.SourceFile): Edit[] {
  return find(file, ts.isPropertySignature).flatMap((option) => {
    if (!option.type || !ts.isTypeLiteralNode(option.type)) return [];
    const help = membersOf(option.type).find(({ name }) => name.getText() === 'help')?.type;
    if (!help || !ts.isLiteralTypeNode(help) || !ts.isStringLiteral(help.literal)) return [];
    const start = option.getStart();
    return [{ start, end: start, text: `${commentFor({ help: help.literal.text })}\n    ` }];
  });
}

/** The options in a `Builder<Arguments<{…}, …>>`, or in the tuples that tsc may spell that out as. */
function optionsIn(type: ts.TypeNode): ts.PropertySignature[] | undefined {
  if (!/^(import\(.*?\)\.)?Builder</.test(type.getText())) return undefined;
  const named = find(type, ts.isNamedTupleMember).find(({ name }) => name.text === 'options');
  const [options] = find(named ?? type, ts.isTypeLiteralNode);
  return options && membersOf(options);
}

function optionsType(name: string, members: readonly ts.PropertySignature[], { options }: Signature): string {
  const lines = members.map((member) => {
    const key = member.name.getText();
    const declared = options[key] ?? Object.values(options).find(({ aliases }) => aliases?.includes(key));
    if (!declared?.help) throw new Error(`${key} in ${name} has no help, which is its hover text`);
    return `    ${commentFor(declared)}\n    ${member.getText()}\n`;
  });
  return `type ${name} = {\n${lines.join('')}};`;
}

interface Form {
  parameters: string;
  /** The declaration of its type for the options that are not given by position. */
  alias?: string;
}

/** The call that gives the options in `taken` by position. */
function formOf(name: string, members: readonly ts.PropertySignature[], taken: readonly string[]): Form {
  const byKey = new Map(members.map((member) => [member.name.getText(), member]));
  const values = taken.map((key) => `${key}: ${byKey.get(key)?.type?.getText()}`);
  const rest = members.filter((member) => !taken.includes(member.name.getText()));
  if (rest.length === 0) return { parameters: values.join(', ') };
  const options = rest.every(({ questionToken }) => questionToken) ? 'options?' : 'options';
  if (taken.length === 0) return { parameters: `${options}: ${name}` };
  const restName = `${name}After${capitalise(taken.at(-1) ?? '')}`;
  return {
    parameters: [...values, `${options}: ${restName}`].join(', '),
    alias: `type ${restName} = Omit<${name}, ${taken.map((key) => `'${key}'`).join(' | ')}>;`,
  };
}

/**
 * Only with overloads does TypeScript suggest a spelling. `Builder` comes last and has every form, for `Parameters<>`
 * and spread arguments. The names are aliases, which a user's own declaration file can spell out.
 */
function describeBuilder(
  statement: ts.VariableStatement,
  members: readonly ts.PropertySignature[],
  { signature, core }: { signature: Signature; core: string },
): string {
  const { name, short } = signature;
  const options = `${capitalise(name)}Options`;
  const forms = [0, ...short.map((_, index) => index + 1)].map((amount) =>
    formOf(options, members, short.slice(0, amount)),
  );
  const comment = statement.getFullText().slice(0, statement.getLeadingTriviaWidth()).trim();
  const condition = `import('${core}/condition.js').Condition`;
  const overloads = forms.map(({ parameters }) => `${comment}\n(${parameters}): ${condition};\n`);
  const tuples = forms.map(({ parameters }) => `[${parameters}]`);
  const builder = `${capitalise(name)}Builder`;
  return [
    '',
    optionsType(options, members, signature),
    ...forms.flatMap(({ alias }) => alias ?? []),
    `type ${builder} = {\n${overloads.join('')}} & import('${core}/builder.js').Builder<${tuples.join(' | ')}>;`,
    comment,
    `export declare const ${statement.declarationList.declarations[0]?.name.getText()}: ${builder};`,
  ].join('\n');
}

async function describeBuilders(file: ts.SourceFile, emitted: string): Promise<Edit[]> {
  const source = resolve('src', relative(emitted, file.fileName).replace(/\.d\.ts$/, '.ts'));
  const core = `./${relative(dirname(file.fileName), join(emitted, 'core')).replaceAll(sep, '/')}`;
  const edits: Edit[] = [];
  for (const statement of file.statements.filter(ts.isVariableStatement)) {
    const [declaration] = statement.declarationList.declarations;
    const members = declaration?.type && optionsIn(declaration.type);
    if (!members) continue;
    const exported = (await import(pathToFileURL(source).href)) as Record<string, Builder>;
    const { signature } = exported[declaration.name.getText()] as Builder;
    const text = describeBuilder(statement, members, { signature, core });
    edits.push({ start: statement.getFullStart(), end: statement.end, text });
  }
  return edits;
}

/** Rewrites the declaration files that tsc has written for `src` into the folder `emitted`. */
export async function describeTypes(emitted: string): Promise<void> {
  for (const name of await readdir(emitted, { recursive: true })) {
    if (!name.endsWith('.d.ts')) continue;
    const path = join(emitted, name);
    let text = await readFile(path, 'utf8');
    const file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
    const edits = [...commentDeclarations(file), ...(await describeBuilders(file, emitted))];
    for (const edit of edits.sort((a, b) => b.start - a.start))
      text = text.slice(0, edit.start) + edit.text + text.slice(edit.end);
    if (edits.length > 0) await writeFile(path, text);
  }
}
