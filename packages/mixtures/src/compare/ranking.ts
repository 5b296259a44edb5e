import { type ExtendedNumber, quote, quoteList, sum, toExtended, type Warning, XstatError } from "@x/core";
import type { Split } from "./folds.js";
import type { Failed, Scores } from "./scores.js";

/** The score that ranks density estimators. */
export type ComparisonCriterion = "log" | "ise";

/** One estimator's place. All its numbers are `null` if it failed. */
export interface RankedEstimator {
  readonly estimator: string;
  /** The mean log density of the observations held out. Larger is better. */
  readonly logScore: ExtendedNumber | null;
  /** The mean of ∫f² − 2 f(x), which is the ISE less a constant. Smaller is better. */
  readonly iseCriterion: ExtendedNumber | null;
  /** How much worse it is than the best, on the criterion that ranks. It is never negative. */
  readonly difference: ExtendedNumber | null;
  /** From the paired gaps of the observations. The fits share most of their data, so it is only a guide. */
  readonly differenceStandardError: number | null;
  /**
   * Half the width of a 95% interval for `difference` that allows for that sharing. It is from 2 standard errors, where
   * the two estimates differ by far more than their noise, to 2.83, where they differ by nothing else.
   */
  readonly differenceMargin: number | null;
  /** Whether it is more than two standard errors behind the best. */
  readonly distinguishable: boolean | null;
}

/** An estimator by name, with how it did. */
interface Outcome {
  readonly name: string;
  readonly scores: Scores | Failed;
  /** The scores under the fit to all the data, if they exist. */
  readonly seen?: Scores;
}

interface Scored {
  readonly name: string;
  readonly scores: Scores;
  /** For each cell, with smaller better. */
  readonly losses: Float64Array;
  readonly loss: number;
  /** How much each of those falls when the cell's fold joins the fit; NaN if that is unknown. */
  readonly falls: Float64Array;
}

/** Ranks from best to worst. Ties keep their order, and estimators that failed come last. */
export function rank(
  outcomes: readonly Outcome[],
  split: Split,
  criterion: ComparisonCriterion,
): { ranking: RankedEstimator[]; warnings: Warning[] } {
  const masses = split.counts.map((count, cell) => count * split.weights[cell]);
  const [n, total] = [sum(split.counts), sum(masses)];
  const meanOf = (values: Float64Array): number => sum(values.map((value, cell) => (value * masses[cell]) / total));
  const lossesOf = (scores: Scores): Float64Array =>
    criterion === "log" ? scores.log.map((value) => -value) : scores.ise;
  /** The standard error of the mean of some values, were they independent. */
  const errorOf = (values: Float64Array, centre: number): number => {
    const squares = values.map(
      (value, cell) => split.counts[cell] * (((value - centre) * split.weights[cell]) / total) ** 2,
    );
    return Math.sqrt((sum(squares) * n) / (n - 1));
  };
  const scored: Scored[] = [];
  const failures: { name: string; message: string }[] = [];
  for (const { name, scores, seen } of outcomes) {
    if ("failure" in scores) failures.push({ name, message: `${quote(name)} failed ${scores.failure}` });
    else {
      const [losses, refitted] = [lossesOf(scores), seen && lossesOf(seen)];
      const falls = losses.map((loss, cell) => loss - (refitted?.[cell] ?? Number.NaN));
      scored.push({ name, scores, losses, loss: meanOf(losses), falls });
    }
  }
  if (scored.length === 0) throw new XstatError("degenerate-data", `Every estimator failed. ${failures[0].message}`);
  const isTie = (a: number, b: number): boolean => a === b || Math.abs(a - b) < 1e-12 * Math.abs(a + b);
  scored.sort((a, b) => (isTie(a.loss, b.loss) ? 0 : a.loss - b.loss));

  const [best] = scored;
  const swayed = new Map<number, string[]>();
  const ranking = scored.map(({ name, scores, losses, loss, falls }): RankedEstimator => {
    const row = {
      estimator: name,
      logScore: toExtended(meanOf(scores.log)),
      iseCriterion: toExtended(meanOf(scores.ise)),
    };
    if (loss === Infinity) {
      const difference = best.loss < Infinity ? "Infinity" : null;
      return {
        ...row,
        difference,
        differenceStandardError: null,
        differenceMargin: null,
        distinguishable: difference && true,
      };
    }
    const difference = isTie(loss, best.loss) ? 0 : loss - best.loss;
    const paired = losses.map((own, cell) => own - best.losses[cell]);
    const error = errorOf(paired, difference);
    // The part of a gap that is noise in the fits enters twice, since each row is both scored and fitted. One fold in K
    // moves the fits by 1/(K − 1) of that variance, as in a jackknife.
    const moves = falls.map((own, cell) => own - best.falls[cell]);
    const noise = Math.sqrt(split.foldCount - 1) * errorOf(moves, meanOf(moves));
    const margin = 2 * Math.hypot(error, Number.isNaN(noise) ? error : Math.min(noise, error));
    const gaps = paired.map((gap, cell) => gap * (split.weights[cell] / total));
    const largest = gaps.reduce((most, gap, cell) => (gap > gaps[most] ? cell : most), 0);
    if (criterion === "log" && difference > 0 && gaps[largest] > difference / 2) {
      swayed.set(largest, [...(swayed.get(largest) ?? []), name]);
    }
    const distinguishable = difference > 2 * error;
    const [differenceStandardError, differenceMargin] = error < Infinity ? [error, margin] : [null, null];
    return { ...row, difference, differenceStandardError, differenceMargin, distinguishable };
  });
  const unscored = {
    logScore: null,
    iseCriterion: null,
    difference: null,
    differenceStandardError: null,
    differenceMargin: null,
    distinguishable: null,
  };
  return {
    ranking: [...ranking, ...failures.map(({ name }) => ({ estimator: name, ...unscored }))],
    warnings: [
      ...failures.map(({ message }) => ({ code: "estimator-failed", message })),
      ...scored.flatMap((entry) => doubtsOf(entry, split)),
      ...influentialRows(swayed, split),
      ...closeCalls(ranking),
    ],
  };
}

function doubtsOf({ name, scores }: Scored, split: Split): Warning[] {
  const warnings: Warning[] = [];
  const zero = scores.log.indexOf(-Infinity);
  if (zero >= 0) {
    const message = `Fitted without it, ${quote(name)} gives row ${split.rowOf(zero)} no density at all, so its log score is minus infinity. Set \`criterion\` to ise for a score that stays finite.`;
    warnings.push({ code: "infinite-statistic", message });
  }
  if (scores.ise.includes(Infinity)) {
    const message = `The square of the density of ${quote(name)} has no finite integral, so its ISE criterion is infinite.`;
    warnings.push({ code: "infinite-statistic", message });
  }
  if (scores.unconverged > 0) {
    const message = `${quote(name)} did not converge in ${scores.unconverged} of ${split.foldCount} folds, so its scores may be too poor.`;
    warnings.push({ code: "not-converged", message });
  }
  return warnings;
}

function influentialRows(swayed: ReadonlyMap<number, readonly string[]>, split: Split): Warning[] {
  const cases = [...swayed].map(([cell, names]) => `row ${split.rowOf(cell)} for ${quoteList(names)}`);
  const message = `One observation makes up over half of a gap in log score: ${cases.join("; ")}. Set \`criterion\` to ise for a ranking that single rows sway less.`;
  return cases.length > 0 ? [{ code: "influential-row", message }] : [];
}

function closeCalls(ranking: readonly RankedEstimator[]): Warning[] {
  const names = ranking
    .filter(
      ({ distinguishable, difference, differenceMargin }) =>
        distinguishable && Number(difference) <= (differenceMargin ?? 0),
    )
    .map(({ estimator }) => estimator);
  const message = `The gap of ${quoteList(names)} is over two standard errors, but within its margin, which allows for the folds sharing their data. It may be chance.`;
  return names.length > 0 ? [{ code: "unreliable", message }] : [];
}
