import type { AsyncLocalStorage } from 'node:async_hooks';

/** The properties that a piece of work has used. */
export interface AccessLog {
  /** Each with the first value that was read. */
  reads: Map<string, string | undefined>;
  /** Those that it set, or would have if they had been unset. */
  writes: Set<string>;
  /** The reads that do not count under `implicit: false`. */
  implicitReads: Set<string>;
}

export const createAccessLog = (): AccessLog => ({
  reads: new Map(),
  writes: new Set(),
  implicitReads: new Set(),
});

export interface AccessLogger {
  /** Runs `work`, and logs what it and its callbacks do, apart from what runs beside it. */
  during<T>(log: AccessLog, work: () => T): T;
  /** Runs `work` apart from the innermost log. */
  outside<T>(work: () => T): T;
  noteRead(name: string, value: string | undefined): void;
  noteWrite(name: string): void;
  /** Calls `read`, and marks its read of `name` as implicit unless that has been read before. */
  implicitly(name: string, read: () => void): void;
  isLogging(): boolean;
}

/** The logs that are open around the running code, for each context. Each storage slows every promise down for good. */
let open: AsyncLocalStorage<ReadonlyMap<object, readonly AccessLog[]>> | undefined;

export function createAccessLogger(): AccessLogger {
  const key = {};
  const logs = (): readonly AccessLog[] => open?.getStore()?.get(key) ?? [];
  function withLogs<T>(some: readonly AccessLog[], work: () => T): T {
    open ??= new (process.getBuiltinModule('node:async_hooks').AsyncLocalStorage)();
    return open.run(new Map(open.getStore()).set(key, some), work);
  }
  return {
    during: (log, work) => withLogs([...logs(), log], work),
    outside: (work) => (open ? withLogs(logs().slice(0, -1), work) : work()),
    noteRead(name, value) {
      for (const { reads } of logs()) if (!reads.has(name)) reads.set(name, value);
    },
    implicitly(name, read) {
      for (const { reads, implicitReads } of logs()) if (!reads.has(name)) implicitReads.add(name);
      read();
    },
    isLogging: () => logs().length > 0,
    noteWrite(name) {
      for (const { writes } of logs()) writes.add(name);
    },
  };
}
