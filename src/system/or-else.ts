/** For a question to the system whose failure is only one more answer. */
export function orElse<T>(ask: () => T, fallback: T): T {
  try {
    return ask();
  } catch {
    return fallback;
  }
}
