import assert from 'node:assert/strict';

const response = await fetch('http://127.0.0.1:4173/');
assert.equal(await response.text(), 'Hello');
console.log('the server says Hello');
