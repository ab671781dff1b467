import assert from 'node:assert';

const page = await (await fetch(process.env.BASE_URL)).text();
assert.match(page, /visitor \d+/);
console.log(`the page says ${page}`);
