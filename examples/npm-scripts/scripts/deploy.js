import { cpSync } from 'node:fs';

cpSync('dist', 'deployed', { recursive: true });
console.log('copied dist to deployed');
