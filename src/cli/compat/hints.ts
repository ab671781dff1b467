const inHttp = (option: string): string => `"http(URL, {${option}})"`;

/** Other tools' flags: whose they are, and how we say the same. */
const SPELLINGS: [flags: RegExp, tool: string, ours: string][] = [
  [/^(-r|--reverse)$/, 'wait-on', '--wait, with --not before each condition'],
  [/^-t\d*$/, 'wait-on', '--timeout DURATION'],
  [/^-i\d*$/, 'wait-on', '--interval DURATION'],
  [/^-d\d*$/, 'wait-on', '--delay DURATION'],
  [/^-w\d*$/, 'wait-on', '--window DURATION'],
  [/^-c$/, 'wait-on', "--config FILE for a config of run-if's own"],
  [/^(-l|--log|--verbose)$/, 'wait-on', '--explain'],
  [/^(-s|--simultaneous)$/, 'wait-on', 'nothing, as a resource gets one request at a time'],
  [/^(-H|--header)$/, 'wait-on', inHttp("headers: {NAME: 'VALUE'}")],
  [/^--status-codes$/, 'wait-on', inHttp("status: '200-499'")],
  [/^--http-?timeout$/i, 'wait-on', inHttp("timeout: '5s'")],
  [/^--tcp-?timeout$/i, 'wait-on', `"socket(PORT, {timeout: '5s'})"`],
  [/^--expect(ed)?$/, 'start-server-and-test', inHttp('status: 403')],
  [/^--proxy-(host|port|protocol|user|pass(word)?)$/, 'start-server-and-test', inHttp('proxy: PROXY_URL')],
];

/** Advice for a flag that belongs to a tool that we stand in for. */
export function foreignFlagHint(flag: string): string | undefined {
  const [, tool, ours] = SPELLINGS.find(([flags]) => flags.test(flag)) ?? [];
  return tool && `Write ${ours}; or keep ${tool}'s flags, as run-if ${tool} ….`;
}
