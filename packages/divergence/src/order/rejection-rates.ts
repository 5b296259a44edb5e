import {
  compositionCount,
  logPoissonProbability,
  mapReplicates,
  multinomialSampler,
  type ResamplingOptions,
  runJob,
  sum,
} from "@x/core";
import { Decisions } from "./decisions.js";
import type { ScaledMeasure } from "./input.js";
import { DIRECTIONAL, Pooling } from "./pooling.js";
import { walkRows } from "./rows.js";

/** Something of the group that the alternative puts early, and of the one that it puts late. */
export interface Both<T> {
  readonly early: T;
  readonly late: T;
}

/** A planned study, under each of several truths. */
export interface Study {
  readonly sizes: Both<number>;
  readonly truths: readonly Both<Float64Array>[];
  readonly measure: ScaledMeasure;
  readonly level: number;
}

const PARTS = 32;

/** Tables less likely than this are skipped. All of them together hold under 1e-9. */
const NEGLIGIBLE = 1e-16;

/** For each truth, the chance that each directional test rejects, summed over all pairs of rows. */
export function exactRates({ sizes, truths, measure, level }: Study, options: ResamplingOptions): number[][] {
  const width = truths[0].late.length;
  const n = sizes.early + sizes.late;
  const isReused =
    compositionCount(sizes.early, width) * compositionCount(sizes.late, width) > 100 * compositionCount(n, width);
  // Multinomial counts are Poisson ones given their total. Every factor is at most 1, so a product only falls.
  const start = Math.exp(
    -logPoissonProbability(sizes.early, sizes.early) - logPoissonProbability(sizes.late, sizes.late),
  );
  const tabulate = (shares: Float64Array, size: number): Float64Array[] =>
    Array.from(shares, (share) =>
      new Float64Array(size + 1).map((_, count) => Math.exp(logPoissonProbability(count, size * share))),
    );
  const chances = truths.map(({ early, late }) => ({
    early: tabulate(early, sizes.early),
    late: tabulate(late, sizes.late),
  }));
  const decisions = new Decisions(level, true);
  const products = truths.map(() => new Float64Array(width + 1).fill(start));

  const addTables = (margin: Float64Array, rates: number[][]): void => {
    const columns = Array.from(margin.keys()).filter((j) => margin[j] > 0);
    const totals = margin.filter((total) => total > 0);
    const counts = new Float64Array(totals.length);
    chances.forEach(({ early, late }, truth) => {
      products[truth][0] = margin.reduce(
        (product, total, j) => (total > 0 ? product : product * early[j][0] * late[j][0]),
        start,
      );
    });
    let pooling: Pooling | undefined;
    let changed = 0;
    walkRows(totals, sizes.late, {
      enter: (j, count) => {
        let likeliest = 0;
        for (let truth = 0; truth < chances.length; truth++) {
          const { early, late } = chances[truth];
          products[truth][j + 1] = products[truth][j] * early[columns[j]][totals[j] - count] * late[columns[j]][count];
          likeliest = Math.max(likeliest, products[truth][j + 1]);
        }
        counts[j] = count;
        changed = Math.min(changed, j);
        return likeliest > NEGLIGIBLE;
      },
      finish: () => {
        pooling ??= new Pooling(totals, sizes.late, measure, isReused);
        for (; changed < totals.length; changed++) pooling.set(changed, counts[changed]);
        for (let k = 0; k < DIRECTIONAL.length; k++) {
          if (!decisions.rejects(pooling, k)) continue;
          for (let truth = 0; truth < rates.length; truth++) rates[truth][k] += products[truth][totals.length];
        }
      },
    });
  };
  const run = (part: number): number[][] => {
    const rates = truths.map(() => DIRECTIONAL.map(() => 0));
    const margin = new Float64Array(width);
    let turn = 0;
    walkRows(new Float64Array(width).fill(n), n, {
      enter: (j, total) => {
        margin[j] = total;
        return j !== Math.floor((width - 1) / 2) || turn++ % PARTS === part;
      },
      finish: () => addTables(margin, rates),
    });
    return rates;
  };
  const parts = runJob("Summing over tables", { partCount: PARTS, run }, options);
  return truths.map((_, truth) => DIRECTIONAL.map((_, k) => Math.min(1, sum(parts.map((rates) => rates[truth][k])))));
}

/** The same, counted over random tables. */
export function simulatedRates(
  { sizes, truths, measure, level }: Study,
  draws: number,
  options: ResamplingOptions,
): number[][] {
  const decisions = new Decisions(level, false);
  return truths.map((truth) => {
    const [drawEarly, drawLate] = [
      multinomialSampler(sizes.early, truth.early),
      multinomialSampler(sizes.late, truth.late),
    ];
    const verdicts = mapReplicates(
      draws,
      (random) => {
        const [early, late] = [drawEarly(random), drawLate(random)];
        const margin = late.map((count, j) => count + early[j]);
        const pooling = new Pooling(
          margin.filter((total) => total > 0),
          sizes.late,
          measure,
        );
        pooling.setAll(late.filter((_, j) => margin[j] > 0));
        return DIRECTIONAL.reduce((bits, _, k) => bits | (Number(decisions.rejects(pooling, k)) << k), 0);
      },
      options,
    );
    return DIRECTIONAL.map((_, k) => verdicts.reduce((count, bits) => count + ((bits >> k) & 1), 0) / draws);
  });
}
