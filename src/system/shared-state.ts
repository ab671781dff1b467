/** The process's one value with this name, whichever copy of the package asks. The bin and a config's import are two. */
export function sharedState<T>(name: string, create: () => T): T {
  const globals = globalThis as Record<symbol, T>;
  return (globals[Symbol.for(`run-if.${name}`)] ??= create());
}
