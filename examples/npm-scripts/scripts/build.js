import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

mkdirSync('dist', { recursive: true });
writeFileSync('dist/index.html', `<h1>${readFileSync('src/greeting.txt', 'utf8').trim()}</h1>\n`);
console.log('built dist/index.html');
