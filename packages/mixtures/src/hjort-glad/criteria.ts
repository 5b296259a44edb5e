// The data-based criteria for the bandwidth (Hjort and Glad 1995, section 6), with the Gaussian kernel.
import { normalDensity, XstatError } from "@x/core";
import { lazy } from "../distribution/law.js";
import { integrateOver } from "../distribution/quadrature.js";
import { GAUSSIAN } from "../kernel/kernels.js";
import { mergeTies } from "../sample/merge.js";
import type { Sample } from "../sample/sample.js";
import { Correction, type LogAtoms, ladder } from "./correction.js";
import { type FlooredStart, logFloored, logPeakOf, MOST_LOG_WEIGHT, productKnots } from "./law.js";
import { sumOverGaps } from "./pair-gaps.js";
import { type ChosenStart, ifPossible } from "./starts/choose.js";
import { floorOf } from "./starts/start.js";

/** A sample with its start. */
export interface Problem extends FlooredStart {
  readonly sample: Sample;
  readonly chosen: ChosenStart;
  /** The floor in normal sds; infinite if there is none. */
  readonly floorSds: number;
  /** A point in the bulk of the data. */
  readonly middle: number;
}

/** Up to this many observations, cross-validation fits the start again without each. */
export const MOST_REFITS = 2000;

/** The data with the weights w f₀^`power`/n. */
export function weightedByStart(floored: FlooredStart, sample: Sample, power: -1 | 1 = -1): LogAtoms {
  const { columns, weights, effectiveN } = sample;
  const [values] = columns;
  const least = logPeakOf(floored.start) - MOST_LOG_WEIGHT;
  const logN = Math.log(effectiveN);
  const logWeights = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const log = logFloored(floored, values[i]);
    if (!(log > least && log < Infinity)) {
      const reason = `the start gives ${values[i]} next to no density, so its weight has no bound. Use a \`floor\`, or another \`start\`.`;
      throw new XstatError("invalid-data", reason, { row: sample.rowOf(i), column: sample.names?.[0] });
    }
    logWeights[i] = power * log - logN + (weights ? Math.log(weights[i]) : 0);
  }
  return { values, logWeights };
}

export interface Criteria {
  /** Q(h) = ∫(f₀r″)², less the part that is noise. */
  roughness(h: number): number;
  bcv(h: number): number;
  ucv(h: number): number;
}

/** The criteria for bandwidths from `leastBandwidth` up. */
export function criteriaOf(problem: Problem, leastBandwidth: number): Criteria {
  const { sample, chosen, middle } = problem;
  const n = sample.effectiveN;
  const logPeak = logPeakOf(problem.start);
  const inverse = ladder(() => weightedByStart(problem, sample), middle, leastBandwidth);
  const direct = ladder(() => weightedByStart(problem, sample, 1), middle, leastBandwidth);
  const squareOf = (correction: Correction, order: 0 | 2): number => {
    const knots = productKnots(problem, correction.knots(logPeak, 0.8), correction.bandwidth);
    return integrateOver(knots, (x) => correction.scaled(x, logFloored(problem, x), order) ** 2);
  };
  const roughness = (h: number): number =>
    squareOf(new Correction(inverse(h), h, GAUSSIAN), 2) - 3 / (8 * Math.sqrt(Math.PI) * n * h ** 5);
  const refitted = lazy(() =>
    chosen.refit && chosen.hasSufficientStatistics && sample.n <= MOST_REFITS
      ? leaveOneOut(problem, leastBandwidth)
      : undefined,
  );
  return {
    roughness,
    bcv: (h) => (h ** 4 * roughness(h)) / 4 + GAUSSIAN.roughness / (n * h),
    ucv(h) {
      const correction = new Correction(inverse(h), h, GAUSSIAN);
      const withFixedStart = (): number => {
        const { values, logWeights } = direct(h);
        const all = values.reduce((total, x, i) => total + correction.scaled(x, logWeights[i]), 0);
        return (n * all - normalDensity(0) / h) / (n - 1);
      };
      return squareOf(correction, 0) - 2 * (refitted()?.(h) ?? withFixedStart());
    },
  };
}

/** The mean of raw_(−i)(x_i), where the start and its floor are fitted without observation i too. */
function leaveOneOut(problem: Problem, leastBandwidth: number): (h: number) => number {
  const { sample, chosen, floorSds } = problem;
  const n = sample.effectiveN;
  const isWeighted = sample.weights !== sample.counts;
  const { values, weights = values.map(() => 1) } = isWeighted
    ? { values: sample.columns[0], weights: sample.weights }
    : mergeTies(sample.columns[0], sample.counts);
  const size = values.length;
  const logs = weights.map(Math.log);
  const others = weights.slice();
  const rest = { ...sample, size, columns: [values], weights: others, counts: undefined };
  const write = (i: number, gaps: Float64Array, logWeights: Float64Array): number => {
    const own = isWeighted ? weights[i] / (sample.counts?.[i] ?? 1) : 1;
    others[i] -= own;
    const start = ifPossible(() => chosen.refit?.(rest));
    others[i] = weights[i];
    const floored = start ? { start, floor: floorOf(start, floorSds) } : problem;
    const logShare = Math.log(weights[i] / n / (n - own));
    const logOwn = logShare + logFloored(floored, values[i]);
    let count = 0;
    for (let j = 0; j < size; j++) {
      gaps[count] = Math.abs(values[i] - values[j]);
      logWeights[count] =
        j === i ? logShare + Math.log(weights[i] - own) : logOwn + logs[j] - logFloored(floored, values[j]);
      if (Number.isFinite(logWeights[count])) count++;
    }
    return count;
  };
  return sumOverGaps(size, write, leastBandwidth);
}
