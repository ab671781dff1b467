import { ANY } from './anchors.js';
import type { Reader } from './reader.js';

export interface Group {
  name?: string;
  /** Whether it is closed, and cannot match the empty string. */
  isNeverEmpty?: boolean;
  /** Whether it lies in a loop, a lookaround or an atomic group. */
  isEnclosed?: boolean;
  /** When Java may have captured other text than JavaScript does, and what to call such a group. */
  differs?: { when: 'unset' | 'always'; construct: string };
}

/** A group of the pattern, with its number in the translation. */
export type PlacedGroup = Group & { index: number };

/**
 * The capturing groups of a pattern. A translation needs groups of its own, which shift the numbers,
 * so a group is written `(#id;` and a reference `\#id;` until `place` numbers them.
 */
export class Groups {
  readonly all: Group[] = [];
  /** The groups that have surely matched at the point being read. */
  certain = new Set<Group>();
  private readonly references: { number: number; isCertain: boolean; isNeverEmpty?: boolean }[] = [];
  private hiddenCount = 0;

  constructor(private readonly reader: Reader) {}

  numberOf(name: string): number {
    return this.all.findIndex((group) => group.name === name) + 1;
  }

  /** JavaScript never backtracks into a lookahead, so one that captures stands in for an atomic group. */
  atomic(source: string): string {
    const id = `hidden${this.hiddenCount++}`;
    return `(?=(#${id};${source}))\\#${id};`;
  }

  reference(number: number): string {
    const group = this.all[number - 1];
    const isCertain = group !== undefined && this.certain.has(group);
    this.references.push({ number, isCertain, isNeverEmpty: group?.isNeverEmpty });
    if (isCertain) return `\\#${number};`;
    // A reference to a group that took no part fails in Java. In JavaScript it matches, even at the end of the text.
    return `\\#${number};(?=${ANY}*$(?!\\#${number};))`;
  }

  private refuseDifferences(): void {
    for (const { number, isCertain, isNeverEmpty } of this.references) {
      const group = this.all[number - 1];
      const isSame = isCertain ? group?.differs?.when !== 'always' : isNeverEmpty && !group?.isEnclosed;
      if (!isSame) this.reader.refuse(`the back-reference \\${number} to a group that may not have matched`);
    }
    for (const group of this.all) {
      if (group.differs?.when === 'unset' && this.certain.has(group)) group.differs = undefined;
      if (group.differs && group.name)
        this.reader.refuse(`the name <${group.name}> on ${group.differs.construct}`);
    }
  }

  place(draft: string): { source: string; groups: PlacedGroup[]; hasHidden: boolean } {
    this.refuseDifferences();
    const ids = [...draft.matchAll(/\(#(\w+);/g)].map(([, id]) => id);
    const indexOf = (id: string): number => ids.indexOf(id) + 1;
    const source = draft.replace(/([(\\])#(\w+);/g, (_, kind: string, id: string) => {
      if (kind === '\\') return `(?:\\${indexOf(id)})`;
      const name = this.all[Number(id) - 1]?.name;
      return name === undefined ? '(' : `(?<${name}>`;
    });
    const groups = this.all.map((group, i) => ({ ...group, index: indexOf(String(i + 1)) }));
    return { source, groups, hasHidden: this.hiddenCount > 0 };
  }
}
