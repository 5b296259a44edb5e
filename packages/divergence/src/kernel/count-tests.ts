import { checkNumber, chiSquaredTest, type Ordering, orderByStatistic, sum, type Test, type Warning } from "@x/core";
import { cressieReadTerm, isOrdinary, likelihoodTerm, twoThirdsTerm } from "./cressie-read.js";
import { Drift } from "./drift.js";
import { RUN } from "./long-lists.js";
import { DEFAULT_LAMBDA } from "./measures.js";

/** Observed counts beside a model's. */
export interface CountFit {
  readonly observed: Float64Array;
  readonly expected: Float64Array;
  /** observed − expected, where it is known to more digits than the subtraction gives. */
  readonly gaps?: Float64Array;
}

/** Which power divergence is the third statistic. */
export interface PowerDivergenceOptions {
  /** The Cressie–Read index: 1 is Pearson's statistic, 0 the likelihood ratio. The default is 2/3. */
  readonly lambda?: number;
  /** An empty cell adds 2 × penalty × its expected count (Alin and Kurt 2007). By default there is no penalty. */
  readonly penalty?: number;
}

/** One of something for each of the three usual statistics. */
export type ByStatistic<T> = Readonly<Record<"pearson" | "likelihoodRatio" | "powerDivergence", T>>;

/** The three usual tests of a model for counts. */
export interface PowerDivergenceTests {
  readonly lambda: number;
  readonly tests: ByStatistic<Test>;
  readonly warnings: Warning[];
  /** The same statistics as rankings of other outcomes, for exact and Monte Carlo p-values. */
  orderings(): ByStatistic<Ordering>;
}

/**
 * Pearson's X², the likelihood ratio G² and the power divergence (Cressie and Read 1984) of counts from their expected
 * values under any model, each referred to chi-square on `df`. The expected counts are taken as they are.
 *
 * @example
 * const fit = { observed: new Float64Array([12, 8]), expected: new Float64Array([10, 10]) };
 * powerDivergenceTests(fit, 1).tests.pearson.statistic; // => 0.8
 */
export function powerDivergenceTests(
  fit: CountFit,
  df: number,
  options: PowerDivergenceOptions = {},
): PowerDivergenceTests {
  const sums = new UsualStatistics(options);
  sums.add(fit);
  return { ...sums.tests(df), orderings: () => sums.orderings(fit) };
}

/** The three statistics, summed over cells that may come a few at a time. */
export class UsualStatistics {
  private readonly lambda: number;
  private readonly penalty?: number;
  private readonly takesPenalty: boolean;
  /** Plain sums over short runs of terms, none negative, keep 13 digits; the runs are added with compensation. */
  private readonly runs: ByStatistic<number[]> = { pearson: [], likelihoodRatio: [], powerDivergence: [] };
  private readonly drift = new Drift();
  private hasEmptyCell = false;

  constructor(options: PowerDivergenceOptions) {
    this.lambda = checkNumber("lambda", options.lambda ?? DEFAULT_LAMBDA);
    if (options.penalty !== undefined) this.penalty = checkNumber("penalty", options.penalty, { atLeast: 0 });
    this.takesPenalty = "penalty" in options;
  }

  add({ observed, expected, gaps }: CountFit): void {
    for (let start = 0; start < observed.length; start += RUN) {
      const end = Math.min(observed.length, start + RUN);
      this.addRun(observed, expected, gaps, start, end);
      this.drift.add(expected, start, end);
    }
  }

  private addRun(
    observed: Float64Array,
    expected: Float64Array,
    gaps: Float64Array | undefined,
    start: number,
    end: number,
  ): void {
    const { lambda, penalty, runs } = this;
    let pearson = 0;
    let likelihood = 0;
    let power = 0;
    for (let i = start; i < end; i++) {
      const count = observed[i];
      const mean = expected[i];
      const gap = gaps ? gaps[i] : count - mean;
      if (isOrdinary(count) && isOrdinary(mean)) {
        pearson += gap * (gap / mean);
        likelihood += 2 * likelihoodTerm(count, mean, gap);
        power += 2 * (lambda === 2 / 3 ? twoThirdsTerm(count, mean, gap) : cressieReadTerm(count, mean, lambda, gap));
      } else {
        this.hasEmptyCell ||= count === 0;
        pearson += countTerm(count, mean, gap, 1, undefined);
        likelihood += countTerm(count, mean, gap, 0, undefined);
        power += countTerm(count, mean, gap, lambda, penalty);
      }
    }
    runs.pearson.push(pearson);
    runs.likelihoodRatio.push(likelihood);
    runs.powerDivergence.push(power);
  }

  tests(df: number): Omit<PowerDivergenceTests, "orderings"> {
    const { lambda, penalty, runs } = this;
    const tests = {
      pearson: chiSquaredTest(sum(runs.pearson), df),
      likelihoodRatio: chiSquaredTest(sum(runs.likelihoodRatio), df),
      powerDivergence: chiSquaredTest(sum(runs.powerDivergence), df),
    };
    if (Object.values(tests).every(({ statistic }) => statistic !== "Infinity")) {
      return { lambda, tests, warnings: this.drift.warnings(lambda, df) };
    }
    const remedy = this.takesPenalty ? "Set `penalty`, or raise `lambda`." : "Raise `lambda`.";
    const message =
      lambda <= -1 && penalty === undefined && this.hasEmptyCell
        ? `An empty cell makes the power divergence infinite when \`lambda\` is −1 or less, so its p-value means nothing. ${remedy}`
        : "A statistic is too large to be represented, and is given as infinite.";
    return { lambda, tests, warnings: [{ code: "infinite-statistic", message }] };
  }

  /** `fit` holds all the cells. */
  orderings({
    observed,
    expected,
    gaps = observed.map((count, i) => count - expected[i]),
  }: CountFit): ByStatistic<Ordering> {
    const orderBy = (lambda: number, penalty?: number): Ordering =>
      orderByStatistic(
        (i, count) => countTerm(count, expected[i], count - observed[i] + gaps[i], lambda, penalty),
        observed,
      );
    return { pearson: orderBy(1), likelihoodRatio: orderBy(0), powerDivergence: orderBy(this.lambda, this.penalty) };
  }
}

function countTerm(count: number, expected: number, gap: number, lambda: number, penalty: number | undefined): number {
  return (
    2 * (count === 0 && penalty !== undefined ? penalty * expected : cressieReadTerm(count, expected, lambda, gap))
  );
}
