import { cp } from 'node:fs/promises';
import { available, changed, logged, nodeversion, service, socket, task } from 'run-if';

export const build = task({
  if: changed({ inputs: 'src', outputs: 'dist' }),
  run: () => cp('src', 'dist', { recursive: true }),
});

// With Docker: start: 'docker compose up db', ready: postgres('${env.DATABASE_URL}'), stop: 'docker compose down'
export const db = service({
  description: 'A stand-in for a database',
  start: 'node db.js',
  ready: socket(5499),
  stop: 'node db.js stop',
});

export const web = service({
  description: 'Serve dist on a free port',
  depends: [build, db],
  start: 'node web.js',
  ready: logged(/localhost:(?<port>\d+)/),
});

export const e2e = task({
  description: 'Test the site, if it or the tests have changed',
  requires: [nodeversion('>=20'), available({ command: 'node' })],
  depends: web,
  if: changed(['src', 'e2e']),
  env: { BASE_URL: 'http://localhost:${port}' },
  run: 'node e2e/home.js',
  timeout: '10m',
  retries: 1,
});

export const dev = task({
  description: 'Keep the site and a watcher up',
  depends: [web, service({ name: 'watcher', start: 'node --watch src/greet.js' })],
});
