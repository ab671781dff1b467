// The endings that are no signal: a closed stdout or stderr, and an exception that nothing catches.
import { codeOf, messageOf } from '../../condition-error.js';
import { sharedState } from '../../shared-state.js';

/** As a shell reports a program that died of SIGPIPE. */
const BROKEN_PIPE = 141;

/** The reason with which work is aborted when this process cannot go on. */
export class FatalError extends Error {
  override readonly name = 'FatalError';
  readonly explainsItself = true;
  readonly exitCode: number;
  constructor(
    readonly kind: 'closed output' | 'uncaught',
    cause: unknown,
  ) {
    super(kind === 'uncaught' ? `uncaught error: ${messageOf(cause)}` : 'the output was closed', { cause });
    this.exitCode = kind === 'uncaught' ? 1 : BROKEN_PIPE;
  }
}

type Handler = (error: FatalError) => void;

/** The bin, which has the last word on how the process ends. */
interface Owner {
  /** `isHandled` says whether some work is now cleaning up, and has to be waited for. */
  failed(error: FatalError, isHandled: boolean): void;
  cleanedUp(): void;
}

interface State {
  handlers: Set<Handler>;
  /** Only the first counts, so that cleaning up is not cut short by each further write. */
  error?: FatalError;
  owner?: Owner;
  stopListening?: () => void;
}

const state = sharedState<State>('fatal', () => ({ handlers: new Set() }));

export const fatalError = (): FatalError | undefined => state.error;

function announce(error: FatalError): void {
  if (state.error) return;
  state.error = error;
  state.owner?.failed(error, state.handlers.size > 0);
  for (const handler of [...state.handlers]) handler(error);
}

export const isClosedPipe = (error: unknown): boolean => /^(EPIPE|ECONNRESET)$/.test(codeOf(error) ?? '');

/** Takes an error from writing to stdout or stderr. */
export function onOutputError(error: unknown): void {
  announce(new FatalError(isClosedPipe(error) ? 'closed output' : 'uncaught', error));
}

function onUncaught(error: unknown): void {
  // A program that handles these itself means to go on. The domain module adds a listener that handles nothing.
  const listeners = process.listeners('uncaughtException');
  if (listeners.filter(({ name }) => name !== 'domainUncaughtExceptionClear').length > 1) return;
  announce(new FatalError('uncaught', error));
}

/** Setting up the streams takes time, so the bin does this only once it needs them. */
export function watchOutput(stream: NodeJS.WriteStream): NodeJS.WriteStream {
  if (!stream.listeners('error').includes(onOutputError)) stream.on('error', onOutputError);
  return stream;
}

function listen(): () => void {
  const streams = [process.stdout, process.stderr].map(watchOutput);
  if (state.owner) return () => {};
  process.on('uncaughtException', onUncaught);
  return () => {
    process.off('uncaughtException', onUncaught);
    for (const stream of streams) stream.off('error', onOutputError);
  };
}

/** Ends the process as the error would have without us, unless the program deals with it. */
function raise({ kind, cause, exitCode }: FatalError): void {
  if (kind === 'uncaught') {
    process.nextTick(() => {
      throw cause;
    });
  } else if (process.stdout.listenerCount('error') + process.stderr.listenerCount('error') === 0) {
    process.exit(exitCode);
  }
}

/** Holds such an ending off, and tells `handler` of it. Returns a function that lets it take its course. */
export function onFatalError(handler: Handler, { usesStreams = true } = {}): () => void {
  // The bin hears of uncaught errors anyway, and watches a stream when it first writes to it.
  if (usesStreams || !state.owner) state.stopListening ??= listen();
  state.handlers.add(handler);
  return () => {
    state.handlers.delete(handler);
    if (state.handlers.size > 0) return;
    const { error, owner } = state;
    if (error) owner?.cleanedUp();
    if (owner) return;
    state.stopListening?.();
    state.stopListening = undefined;
    state.error = undefined;
    if (error) raise(error);
  };
}

export function ownFatalErrors(owner: Owner): void {
  state.owner = owner;
  process.on('uncaughtException', onUncaught);
}
