import fs from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../helpers/files.js';

export const read = (name) => fs.readFileSync(join(ROOT, name), 'utf8');
export const PAGES = [
  'README.md',
  'examples/README.md',
  ...fs.readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`),
];
export const blocks = (language, pages = PAGES) =>
  pages.flatMap((page) =>
    [...read(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code),
  );
