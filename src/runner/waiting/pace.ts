const FASTEST_MS = 30;
/** The processor time that is measured may be other tasks', so it can slow the checks down only this far. */
const SLOWEST_FOR_CPU_MS = 90;
const SLOWEST_MS = 500;
/** The share of one core that an idle wait aims for. */
const CPU_SHARE = 0.021;

const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? 0;

function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Returns a function that is told of each check, and says how long to sleep after it: `longest` if nothing
 * happens, and `shortest` even if a file event comes, so that a storm of events cannot keep us busy.
 */
export function createPace(): (took: number, isCostly: boolean) => { longest: number; shortest: number } {
  let previousTook = 0;
  let backOff = FASTEST_MS;
  let cpuBefore = cpuTime();
  const cpuCosts: number[] = [];
  return (took, isCostly) => {
    // One slow check is a module loading or a busy machine. Two are the cost of the check.
    const cost = Math.min(took, previousTook);
    previousTook = took;
    backOff = isCostly ? backOff * 2 : FASTEST_MS;

    cpuCosts.push(cpuTime() - cpuBefore);
    if (cpuCosts.length > 5) cpuCosts.shift();
    cpuBefore = cpuTime();
    const cpuCost = cpuCosts.length < 3 ? 0 : median(cpuCosts);

    const pause = Math.max(backOff, cost * 20, Math.min(cpuCost / CPU_SHARE, SLOWEST_FOR_CPU_MS));
    return { longest: Math.min(pause, SLOWEST_MS), shortest: Math.max(cost * 4, 2) };
  };
}
