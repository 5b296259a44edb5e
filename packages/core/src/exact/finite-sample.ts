import { sum } from "../numeric/precision.js";
import type { CountSampler } from "../random/samplers.js";
import { type ResamplingOptions, resampledPValues } from "../resampling/replicates.js";
import { runJob } from "../resampling/work.js";
import type { Warning } from "../results/shapes.js";
import type { FinitePValues } from "../results/tests.js";
import type { Ordering } from "./ordering.js";

/** The law of a vector of counts under the null hypothesis. */
export interface NullLaw<Name extends string> {
  readonly means: Float64Array;
  readonly draw: CountSampler;
  /** The probability of the extreme outcomes, or `null` past the budget of work. */
  exactTail(ordering: Ordering, name: Name): number | null;
}

/** The p-values that do not lean on a large sample, by test, and the `not-exact` warning if one is due. */
export interface FiniteSample<Name extends string> {
  readonly pValues: Record<Name, FinitePValues>;
  readonly warnings: Warning[];
}

/** The fewest draws that stand in for an exact p-value that passed its budget. */
const FALLBACK_RESAMPLES = 100_000;

const MOST_REMEMBERED = 4_000_000;

/**
 * Exact and Monte Carlo p-values of several tests on one vector of counts, as `exact` and `resamples` ask.
 *
 * @example
 * const coin = { means: new Float64Array([1, 1]), draw: multinomialSampler(2, [1, 1]), exactTail: () => 0.5 };
 * const spread = orderByStatistic((cell, count) => (count - 1) ** 2, new Float64Array([2, 0]));
 * finiteSamplePValues({ spread }, coin, { exact: true }).pValues.spread.exactPValue; // => 0.5
 */
export function finiteSamplePValues<Name extends string>(
  orderings: Readonly<Record<Name, Ordering>>,
  law: NullLaw<Name>,
  options: ResamplingOptions & { readonly exact?: boolean },
): FiniteSample<Name> {
  const names = Object.keys(orderings) as Name[];
  const run = (part: number): number | null => law.exactTail(orderings[names[part]], names[part]);
  const exact = options.exact ? runJob("Summing exact p-values", { partCount: names.length, run }, options) : [];
  const unfinished = names.filter((_, k) => exact[k] === null);
  const resamples = unfinished.length > 0 ? Math.max(FALLBACK_RESAMPLES, options.resamples ?? 0) : options.resamples;
  const resampled = resamples ? resample(resamples, Object.values(orderings), law, options) : [];
  const entries = names.map((name, k) => [name, { exactPValue: exact[k], resampledPValue: resampled[k] }]);
  const message = `There are too many outcomes for an exact p-value of ${unfinished.join(", ")}. Use the resampled p-value, from ${resamples} draws.`;
  return {
    pValues: Object.fromEntries(entries),
    warnings: unfinished.length > 0 ? [{ code: "not-exact", message }] : [],
  };
}

/** Draws meet the same few counts in a cell again and again, so the terms near each mean are remembered. */
function resample(
  resamples: number,
  orderings: readonly Ordering[],
  { means, draw }: Omit<NullLaw<string>, "exactTail">,
  options: ResamplingOptions,
): number[] {
  const size = orderings.length;
  const widest = Math.floor(MOST_REMEMBERED / (size * means.length));
  const widths = Int32Array.from(means, (mean) => Math.min(widest, 10 * Math.sqrt(mean) + 4));
  const firsts = means.map((mean, cell) => Math.max(0, Math.round(mean - widths[cell] / 2)));
  // The last places stay 0, for the counts that lie outside their cell's window.
  const remembered = new Float64Array(size * (sum(widths) + 1)).fill(-1).fill(0, -size);
  const [sums, places] = [new Float64Array(size), new Int32Array(means.length)];
  const remember = (cell: number, count: number, at: number): void => {
    for (let k = 0; k < size; k++) remembered[at + k] = orderings[k].term(cell, count);
  };
  const addTerms = (cell: number, count: number): number => {
    for (let k = 0; k < size; k++) sums[k] += orderings[k].term(cell, count);
    return remembered.length - size;
  };
  const sumTerms = (counts: Float64Array): Float64Array => {
    for (let k = 0; k < size; k++) sums[k] = 0;
    for (let cell = 0, start = 0; cell < counts.length; start += widths[cell++]) {
      const offset = counts[cell] - firsts[cell];
      const at = offset < 0 || offset >= widths[cell] ? addTerms(cell, counts[cell]) : size * (start + (offset | 0));
      if (remembered[at] < 0) remember(cell, counts[cell], at);
      places[cell] = at;
    }
    for (let k = 0; k < size; k++) sums[k] += sumAt(remembered, places, k);
    return sums;
  };
  const thresholds = orderings.map(({ threshold }) => threshold);
  return resampledPValues(resamples, thresholds, (random) => sumTerms(draw(random)), options);
}

function sumAt(values: Float64Array, places: Int32Array, shift: number): number {
  let total = 0;
  for (let i = 0; i < places.length; i++) total += values[places[i] + shift];
  return total;
}
