/** The whole numbers from `from` to `to`, both included. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/**
 * The values of a unimodal law on 0…`largest` that an exact test must visit. A p-value is at least the probability of
 * what was observed, so values rarer than that by a factor of e^50 cannot change its digits.
 */
export function relevantSpan(
  logProbability: (x: number) => number,
  mean: number,
  largest: number,
  logObserved: number,
): Span {
  const floor = Math.max(logObserved - 50, -745);
  const edge = (start: number, end: number): number => {
    if (logProbability(end) >= floor) return end;
    let [inside, outside] = [start, end];
    while (Math.abs(outside - inside) > 1) {
      const middle = Math.floor((inside + outside) / 2);
      if (logProbability(middle) >= floor) inside = middle;
      else outside = middle;
    }
    return inside;
  };
  const centre = Math.min(largest, Math.round(mean));
  return { from: edge(centre, 0), to: edge(centre, largest) };
}
