// The environment variables that a text names. A name too many costs a needless run at most.

function namesIn(text: string, pattern: RegExp): string[] {
  return [...text.matchAll(pattern)].map((match) => match.slice(1).find(Boolean) ?? '');
}

/** In a line for sh, cmd.exe or PowerShell. */
export const variablesInShell = (line: string): string[] =>
  namesIn(line, /\$env:(\w+)|\$\{?[#!]?([a-z_]\w*)|%([a-z_]\w*)[%:]|\bprintenv +(\w+)/gi);

/** In a condition's text form, or in the source of a function that stands for one. */
export const variablesInTest = (text: string): string[] =>
  namesIn(text, /\benv(?:\.(\w+)|\)?[([](?:\{\s*name:\s*)?['"`](?:env\.)?([^'"`]+))/g);

/** In JavaScript, as `process.env.NAME` or `const { NAME } = process.env`. */
export function variablesInCode(text: string): string[] {
  const destructured = namesIn(text, /\{([^{}]{1,500})\}\s*=\s*process\.env\b/g);
  return [
    ...namesIn(text, /\bprocess\.env(?:\??\.(\w+)|\[['"`](\w+))/g),
    ...destructured.flatMap((list) => namesIn(list, /(?:^|,)\s*(\w+)/g)),
  ];
}
