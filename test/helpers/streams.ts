import { Readable, Transform, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import streamx from 'streamx';
import through2 from 'through2';
import Vinyl from 'vinyl';

export const vinyl = (name, contents = name) =>
  new Vinyl({ base: '/src', path: `/src/${name}`, contents: Buffer.from(contents) });

const callbackStyle = (each) =>
  function (file, ...rest) {
    const done = rest.at(-1);
    Promise.resolve()
      .then(() => each(file))
      .then((files) => (files.forEach((one) => this.push(one)), done()), done);
  };
const atEnd = (last) =>
  function (done) {
    callbackStyle(last).call(this, undefined, done);
  };

/** For each family of streams, a way to make a plugin from functions that resolve to the files to emit. */
export const FAMILIES = {
  node: (each, last = () => []) =>
    new Transform({ objectMode: true, transform: callbackStyle(each), flush: atEnd(last) }),
  through2: (each, last = () => []) => through2.obj(callbackStyle(each), atEnd(last)),
  streamx: (each, last = () => []) =>
    new streamx.Transform({ transform: callbackStyle(each), flush: atEnd(last) }),
};

/** Sends files through a stream, and resolves to what comes out. */
export async function through(stream, files, onFile = async () => {}) {
  const out = [];
  const sink = new Writable({
    objectMode: true,
    write: (file, _, done) => void onFile(out.push(file)).then(() => done()),
  });
  await pipeline(Readable.from(files), stream, sink);
  return out;
}

export const namesThrough = async (stream, names) =>
  (
    await through(
      stream,
      names.map((name) => vinyl(name)),
    )
  ).map((file) => file.relative.replaceAll('\\', '/'));
