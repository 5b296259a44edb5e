import { runJob, type Warning, type WorkOptions } from "@x/core";
import { toDistribution } from "../distribution/distribution.js";
import type { Distribution, JointDistribution } from "../distribution/interfaces.js";
import type { Sample } from "../sample/sample.js";
import type { Contender, DensityEstimate } from "./estimators.js";
import { type Split, trainingSet } from "./folds.js";

/** For each cell, under the fit that did not see it: log f(x), and ∫f² − 2 f(x). */
export interface Scores {
  readonly log: Float64Array;
  readonly ise: Float64Array;
  /** In how many folds the fit did not converge. */
  readonly unconverged: number;
}

/** Why an estimator has no scores. */
export interface Failed {
  readonly failure: string;
}

/** Fits every estimator once for each fold, and scores it on that fold. */
export function crossValidate(
  contenders: readonly Contender[],
  split: Split,
  sample: Sample,
  work: WorkOptions,
): (Scores | Failed)[] {
  const members = Array.from({ length: split.foldCount }, (): number[] => []);
  split.folds.forEach((fold, cell) => {
    members[fold].push(cell);
  });
  // Folds vary slowest, so that cheap and dear parts are mixed and the progress is even.
  const run = (part: number): Scores | Failed => {
    const fold = Math.floor(part / contenders.length);
    return attempt(`without fold ${split.nameOf(fold)}`, () =>
      score(contenders[part % contenders.length].fit(trainingSet(split, fold, sample)), split, members[fold]),
    );
  };
  const parts = runJob("Cross-validating", { partCount: split.foldCount * contenders.length, run }, work);
  return contenders.map((_, e) => {
    const scores = {
      log: new Float64Array(split.folds.length),
      ise: new Float64Array(split.folds.length),
      unconverged: 0,
    };
    for (const [fold, cells] of members.entries()) {
      const part = parts[fold * contenders.length + e];
      if ("failure" in part) return part;
      scores.unconverged += part.unconverged;
      cells.forEach((cell, i) => {
        scores.log[cell] = part.log[i];
        scores.ise[cell] = part.ise[i];
      });
    }
    return scores;
  });
}

/** Runs an estimator, which may be the user's own and may throw anything. A row in its message is no row of the data. */
export function attempt<T>(where: string, run: () => T): T | Failed {
  try {
    return run();
  } catch (error) {
    const { reason, message } = Object(error) as { reason?: unknown; message?: unknown };
    return { failure: `${where}: ${String(reason ?? message ?? error)}` };
  }
}

export function distributionOf(estimate: DensityEstimate): Distribution | JointDistribution {
  if (Object(estimate).distribution) return toDistribution(estimate as Parameters<typeof toDistribution>[0]);
  if (["pdf", "logPdf", "squaredIntegral"].every((method) => typeof Object(estimate)[method] === "function")) {
    return estimate as Distribution | JointDistribution;
  }
  throw new TypeError("it must return an estimator's result, or a distribution with pdf, logPdf and squaredIntegral.");
}

export function warningsOf(estimate: DensityEstimate): readonly Warning[] {
  return "warnings" in estimate && Array.isArray(estimate.warnings) ? estimate.warnings : [];
}

export function score(estimate: DensityEstimate, { columns }: Split, cells: readonly number[]): Scores {
  const distribution = distributionOf(estimate);
  const points = cells.map((cell) => (columns.length > 1 ? columns.map((values) => values[cell]) : columns[0][cell]));
  const log = Float64Array.from(points, (point) => distribution.logPdf(point as never));
  const squaredIntegral = distribution.squaredIntegral();
  // An estimate without constraints may be negative, which its log does not show.
  const ise = log.map(
    (value, i) => squaredIntegral - 2 * (value > -Infinity ? Math.exp(value) : distribution.pdf(points[i] as never)),
  );
  if (!log.every((value) => value < Infinity) || !ise.every((value) => value > -Infinity)) {
    throw new RangeError("its density is infinite or undefined at a value that was held out.");
  }
  return { log, ise, unconverged: Number(warningsOf(estimate).some(({ code }) => code === "not-converged")) };
}
