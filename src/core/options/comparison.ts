const COMPARISONS = {
  equal: [0],
  eq: [0],
  greater: [1],
  more: [1],
  gt: [1],
  less: [-1],
  lt: [-1],
  ge: [0, 1],
  le: [-1, 0],
  ne: [-1, 1],
};

export type Comparison = keyof typeof COMPARISONS;

export const WHEN = {
  type: 'string',
  default: 'equal',
  values: Object.keys(COMPARISONS) as Comparison[],
  help: 'how to compare',
} as const;

export const compare = (actual: number, when: Comparison, wanted: number): boolean =>
  COMPARISONS[when].includes(Math.sign(actual - wanted));
