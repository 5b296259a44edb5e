// SQUAREM (Varadhan and Roland 2008, scheme 3) on the square roots of the counts. Any point of that space is a valid
// set of counts, and large and small counts move on a like scale.
import { mostSumLog } from "../model/amount-posterior.js";
import type { AmountCounts, HmmCounts } from "../model/model.js";

function toRoots({ initial, transition, dry, amounts }: HmmCounts): number[] {
  const values = [...initial];
  for (const row of transition) values.push(...row);
  values.push(...dry);
  for (const row of amounts) {
    for (const { count, sum, sumLog } of row) values.push(count, sum, Math.max(0, mostSumLog(count, sum) - sumLog));
  }
  return values.map(Math.sqrt);
}

function fromRoots(roots: readonly number[], like: HmmCounts): HmmCounts {
  let i = 0;
  const next = (): number => roots[i++] ** 2;
  const nextAmount = (): AmountCounts => {
    const [count, sum] = [next(), next()];
    return { count, sum, sumLog: mostSumLog(count, sum) - next() };
  };
  return {
    initial: like.initial.map(next),
    transition: like.transition.map((row) => row.map(next)),
    dry: like.dry.map(next),
    amounts: like.amounts.map((row) => row.map(nextAmount)),
  };
}

/** Where three successive counts are heading, or `null` if that is no further than the third. */
export function extrapolate(
  first: HmmCounts,
  second: HmmCounts,
  third: HmmCounts,
  longestStride: number,
): { counts: HmmCounts; stride: number } | null {
  const [a, b, c] = [first, second, third].map(toRoots);
  const velocity = a.map((_, i) => b[i] - a[i]);
  const bend = a.map((_, i) => c[i] - b[i] - velocity[i]);
  const stride = Math.min(longestStride, Math.hypot(...velocity) / Math.hypot(...bend));
  if (!(stride > 1)) return null;
  const roots = a.map((root, i) => root + 2 * stride * velocity[i] + stride * stride * bend[i]);
  return { counts: fromRoots(roots, first), stride };
}
