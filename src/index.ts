export * from './runner/library.js';
