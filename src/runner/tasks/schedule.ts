import type { TaskNode } from './graph.js';

/**
 * Starts each node once its dependencies have passed, at most `jobs` at a time and otherwise in the order given.
 * `execute` resolves to whether the node's dependents may go on. Once `signal` aborts, nothing more is started.
 */
export async function schedule(
  order: readonly TaskNode[],
  jobs: number,
  signal: AbortSignal,
  execute: (node: TaskNode) => Promise<boolean>,
): Promise<void> {
  const entries = new Map(
    order.map((node, rank) => [
      node,
      { node, rank, waitsFor: node.depends.length, dependents: [] as TaskNode[] },
    ]),
  );
  for (const node of order)
    for (const dependency of node.depends) entries.get(dependency)?.dependents.push(node);
  // Sorted so that the earliest is last.
  const ready = [...entries.values()].filter(({ waitsFor }) => waitsFor === 0).reverse();

  function release(node: TaskNode): void {
    for (const dependent of entries.get(node)?.dependents ?? []) {
      const entry = entries.get(dependent);
      if (!entry) continue;
      entry.waitsFor--;
      if (entry.waitsFor > 0) continue;
      let [low, high] = [0, ready.length];
      while (low < high) {
        const middle = (low + high) >> 1;
        if ((ready[middle]?.rank ?? 0) > entry.rank) low = middle + 1;
        else high = middle;
      }
      ready.splice(low, 0, entry);
    }
  }

  await new Promise<void>((resolve, reject) => {
    let running = 0;
    function fill(): void {
      while (running < jobs && !signal.aborted) {
        const entry = ready.pop();
        if (!entry) break;
        running++;
        const { node } = entry;
        execute(node)
          .then((passed) => {
            running--;
            if (passed) release(node);
            fill();
          })
          .catch(reject);
      }
      if (running === 0) resolve();
    }
    fill();
  });
}
