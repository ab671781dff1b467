/** Edits that turn `a` into `b`, where swapping two neighbours is one edit. */
function distance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  const at = (i: number, j: number): number => rows[i]?.[j] ?? Infinity;
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    rows.push(row);
    for (let j = 1; j <= b.length; j++) {
      const replace = at(i - 1, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(i - 2, j - 2) + 1 : Infinity;
      row.push(Math.min(at(i - 1, j) + 1, at(i, j - 1) + 1, replace, swap));
    }
  }
  return at(a.length, b.length);
}

/** The candidate that `word` is most likely a misspelling of, if any is close. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  if (word.length > 100) return undefined;
  const typed = word.toLowerCase();
  let best: string | undefined;
  let bestScore = Math.min(Math.ceil(typed.length / 3), 3) + 1;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase();
    const shortened = typed.length > 2 && known.startsWith(typed);
    const score = Math.min(distance(typed, known), shortened ? 1.5 : Infinity);
    if (score < bestScore) {
      best = candidate;
      bestScore = score;
    }
  }
  return best;
}

/** The end of a message about an unknown word: the nearest spelling, or else the choices. */
export function suggest(word: string, candidates: readonly string[]): string {
  const match = nearest(word, candidates);
  if (match) return `Did you mean '${match}'?`;
  if (candidates.length === 0) return 'There are none.';
  return `Choose from: ${candidates.slice(0, 40).join(', ')}${candidates.length > 40 ? ', …' : '.'}`;
}
