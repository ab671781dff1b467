// What the tasks of one run have left for those that depend on them: files and properties.
import { createHash } from 'node:crypto';
import type { Fact, Product, Upstream } from '../../core/guarded-work.js';
import type { Guard } from '../work/guard.js';
import { inOrder, type TaskNode } from './graph.js';

export interface Settled {
  guard: Guard;
  /** Whether it ran, or would have. */
  ran: boolean;
  /** The properties that it set. */
  properties: ReadonlySet<string>;
}

interface Digests {
  products: Product[];
  /** Of what the task itself made. */
  own: string | undefined;
  /** Of what all the tasks before it made. */
  before: string | undefined;
}

/** Undefined for nothing, so that a task with no `changed` adds nothing. The order does not count. */
function combine(parts: readonly (string | undefined)[]): string | undefined {
  const digests = [...new Set(parts.filter((part) => part !== undefined))].sort();
  return digests.length < 2 ? digests[0] : createHash('sha256').update(digests.join()).digest('hex');
}

export class SettledTasks {
  private readonly settled = new Map<TaskNode, Settled>();
  private readonly reached = new Set<TaskNode>();
  private readonly setters = new Set<TaskNode>();
  private known = { generation: -1, digests: new Map<TaskNode, Promise<Digests>>() };

  /** Notes a task whose guard is asked, whatever becomes of it. */
  reach(node: TaskNode): void {
    this.reached.add(node);
  }

  wasReached(node: TaskNode): boolean {
    return this.reached.has(node);
  }

  add(node: TaskNode, settled: Settled): void {
    this.settled.set(node, settled);
    if (settled.properties.size > 0) this.setters.add(node);
  }

  hasRun(node: TaskNode): boolean {
    return this.settled.get(node)?.ran ?? false;
  }

  /** The properties that a task's dependencies have set, at any depth. */
  propertiesBefore(node: TaskNode): string[] {
    if (this.setters.size === 0) return [];
    return inOrder(node.depends).flatMap((one) => [...(this.settled.get(one)?.properties ?? [])]);
  }

  upstreamOf(node: TaskNode): Upstream | undefined {
    if (node.depends.length === 0) return undefined;
    return {
      facts: (isCounted) => this.factsBefore(node, isCounted),
      products: async () => {
        const products: Product[] = [];
        for (const one of inOrder(node.depends)) products.push(...(await this.digestsOf(one)).products);
        return products;
      },
      findRun: () =>
        inOrder(node.depends).findLast((one) => {
          const settled = this.settled.get(one);
          return settled?.ran && settled.guard.evaluation.work.keepers.size > 0;
        })?.name,
    };
  }

  /** Two facts for each of the nearest dependencies that make something, so that a rerun can name one. */
  private async factsBefore(node: TaskNode, isCounted: (product: Product) => boolean): Promise<Fact[]> {
    const facts: Fact[] = [];
    const nearest = new Set(node.depends);
    for (const dependency of nearest) {
      const { products, own, before } = await this.digestsOf(dependency);
      if (own === undefined) {
        if (before !== undefined) for (const further of dependency.depends) nearest.add(further);
        continue;
      }
      // A task without a name goes by its command, which a record does not hold.
      const id = createHash('sha256').update(dependency.name).digest('hex').slice(0, 12);
      facts.push(
        {
          key: `the dependency ${id}`,
          label: `the files of its dependency ${dependency.name}`,
          value: products.every(isCounted) ? undefined : own,
        },
        {
          key: `what comes before ${id}`,
          label: `the files that ${dependency.name} depends on`,
          value: before,
        },
      );
    }
    return facts;
  }

  /** Worked out once for each task, until more work has run. */
  private digestsOf(node: TaskNode): Promise<Digests> {
    const { guard } = this.settled.get(node) as Settled;
    const generation = guard.evaluation.work.generation();
    if (this.known.generation !== generation) this.known = { generation, digests: new Map() };
    const { digests } = this.known;
    const found = digests.get(node) ?? this.computeDigests(node, guard);
    digests.set(node, found);
    return found;
  }

  private async computeDigests(node: TaskNode, guard: Guard): Promise<Digests> {
    const products = await guard.products();
    const parts: (string | undefined)[] = [];
    for (const dependency of node.depends) {
      const { own, before } = await this.digestsOf(dependency);
      parts.push(own === undefined ? before : combine([`${dependency.name} ${own}`, before]));
    }
    return { products, own: combine(products.map(({ digest }) => digest)), before: combine(parts) };
  }
}
