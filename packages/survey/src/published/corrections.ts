import { chiSquaredTest, sum, type Test, type Warning } from "@x/core";
import { type FTest, fTest } from "../rao-scott/tests.js";
import type { CorrectedHypothesis, Correction, PublishedResult } from "./shapes.js";

/** X² and G² as if from a simple random sample, with their degrees of freedom. */
interface Statistics {
  readonly pearson: number;
  readonly likelihoodRatio: number;
  readonly df: number;
}

/** What the margins tell of the sum of one test's design effects. */
export interface MarginalEvidence extends Pick<CorrectedHypothesis, "closedFormModel" | "missingMargins"> {
  readonly closedFormAgainst: string | null;
  /** The sum, or if `isDirect` is false a bound on it. */
  readonly trace?: number;
  readonly isDirect: boolean;
  readonly warnings: readonly Warning[];
}

export const NO_MARGINS: MarginalEvidence = {
  closedFormModel: null,
  closedFormAgainst: null,
  missingMargins: null,
  isDirect: false,
  warnings: [],
};

/** One model, within the next or within the saturated model. */
export interface Hypothesis extends Statistics {
  readonly margins: MarginalEvidence;
}

/** What the loglinear and the logit form both find, before any correction. */
export interface Analysis {
  readonly fields: Omit<
    PublishedResult,
    keyof CorrectedHypothesis | "n" | "designDf" | "confidence" | "comparisons" | "model"
  >;
  /** The sum of the design effects of all cells, which bounds that of any test. */
  readonly cellTrace: number;
  readonly ofFit: Hypothesis;
  /** `model`, and then each `against`, with G² against the table. */
  readonly models: readonly { readonly label: string; readonly likelihoodRatio: number; readonly df: number }[];
  readonly nested: readonly Hypothesis[];
}

/** The sum of the largest eigenvalues, (2.7) of Rao and Scott (1987). The least stands in for those not given. */
function largestSum(eigenvalues: readonly number[], count: number): number {
  const falling = [...eigenvalues].sort((a, b) => b - a).slice(0, count);
  return sum(falling) + (count - falling.length) * falling[falling.length - 1];
}

/** The corrections of one hypothesis, and its tests under the best of them. */
export function correct(
  { pearson, likelihoodRatio, df, margins }: Hypothesis,
  cellTrace: number,
  eigenvalues: readonly number[],
  designDf: number | null,
): CorrectedHypothesis {
  const mean = (trace: number = 0): number | null => (df > 0 && trace > 1e-12 * cellTrace ? trace / df : null);
  const corrections = {
    direct: margins.isDirect ? mean(margins.trace) : null,
    closedForm: margins.isDirect ? null : mean(margins.trace),
    eigenvalue: eigenvalues.length > 0 ? mean(largestSum(eigenvalues, df)) : null,
    cell: mean(cellTrace),
  };
  const [least = null] = (Object.keys(corrections) as Correction[])
    .filter((name) => corrections[name] !== null)
    .sort((a, b) => Number(corrections[a]) - Number(corrections[b]));
  const correction = corrections.direct === null ? least : "direct";
  const meanDesignEffect = correction && corrections[correction];
  const firstOrder = (statistic: number): Test | null =>
    meanDesignEffect ? chiSquaredTest(statistic / meanDesignEffect, df) : null;
  const firstOrderF = (statistic: number): FTest | null =>
    meanDesignEffect && designDf ? fTest(statistic / meanDesignEffect / df, df, df * designDf) : null;
  return {
    corrections,
    correction,
    meanDesignEffect,
    closedFormModel: margins.closedFormModel,
    missingMargins: margins.missingMargins,
    tests: {
      pearson: chiSquaredTest(pearson, df),
      pearsonFirstOrder: firstOrder(pearson),
      likelihoodRatio: chiSquaredTest(likelihoodRatio, df),
      likelihoodRatioFirstOrder: firstOrder(likelihoodRatio),
      ...(designDf !== null && {
        pearsonFirstOrderF: firstOrderF(pearson),
        likelihoodRatioFirstOrderF: firstOrderF(likelihoodRatio),
      }),
    },
  };
}
