import type { Coefficient, ExtendedNumber, ResamplingOptions, Result, Test } from "@x/core";
import type { CountVectorOptions } from "../count-vectors/count-vectors.js";

export const CMM_FAMILIES = [
  "cmm",
  "multinomial",
  "dirichlet-multinomial",
  "random-clumped",
  "multiplicative",
] as const;

/** The Conway–Maxwell-multinomial, or one of its rivals. */
export type CmmFamily = "cmm" | "multinomial" | "dirichlet-multinomial" | "random-clumped" | "multiplicative";

/** The options that `fitCmm` and `fitCmp` share. */
export interface ConwayMaxwellOptions extends Omit<CountVectorOptions, "counts" | "response">, ResamplingOptions {
  /** The terms of the log odds, or of log λ. The default is "1". */
  readonly model?: string;
  /** The terms of ν, or of logit ρ. The default is "1". */
  readonly dispersionModel?: string;
  /** Larger formulas for `model`, each containing the last, for likelihood-ratio tests. */
  readonly against?: string | readonly string[];
  /** Holds ν at this value. */
  readonly dispersion?: number;
  /** Draws every row anew this many times. */
  readonly draws?: number;
  /** The level of the Wald limits. The default is 0.95. */
  readonly confidence?: number;
}

/** The options of `fitCmm`. */
export interface CmmOptions extends ConwayMaxwellOptions, Pick<CountVectorOptions, "counts"> {
  /** The default is "cmm". */
  readonly family?: CmmFamily;
  /** Whether to fit every family, into `candidates`. */
  readonly compare?: boolean;
  /** With `dispersion`, fixes the whole law, so that nothing is fitted. They are rescaled to sum to 1. */
  readonly probabilities?: ArrayLike<number>;
  /** Whether to give the law of each count in each pattern. */
  readonly marginals?: boolean;
}

/** The options of `fitCmp`. */
export interface CmpOptions extends ConwayMaxwellOptions {
  /** The column of counts. A bare list of counts needs none. */
  readonly response?: string;
}

/** How often each count occurred in one category, over all rows. Bin b has the `width` counts from `from + b × width`. */
export interface CountFrequencies {
  readonly category: string;
  readonly from: number;
  readonly width: number;
  readonly observed: readonly number[];
  readonly fitted: readonly number[];
  /** Under the multinomial, or the Poisson. */
  readonly nullFitted: readonly number[];
}

/** What the results of `fitCmm` and `fitCmp` share. */
export interface ConwayMaxwellResult extends Result {
  /** The rows of the data that were used, counted from 1. It is left out if all were. */
  readonly rows?: readonly number[];
  readonly confidence: number;
  readonly coefficients: readonly Coefficient[];
  readonly parameterCount: number;
  readonly logLikelihood: ExtendedNumber;
  readonly aic: ExtendedNumber;
  readonly bic: ExtendedNumber;
  readonly converged: boolean;
  readonly iterations: number;
  /** Of independent trials, or of the Poisson. All are `null` if the model has no free dispersion. */
  readonly tests: Readonly<Record<"likelihoodRatio" | "wald" | "score", Test | null>>;
  readonly comparisons?: readonly {
    readonly model: string;
    readonly against: string;
    readonly tests: { readonly likelihoodRatio: Test };
  }[];
  readonly residualSumOfSquares: number;
  /** One for each row that was used. */
  readonly logProbabilities: readonly ExtendedNumber[];
  /** For each category, how often each count occurred and is expected: the numbers behind the picture. */
  readonly frequencies: readonly CountFrequencies[];
}

/** The law of the rows that share a size and their covariates. */
export interface CmmPattern {
  readonly trials: number;
  /** p. In the Conway–Maxwell and multiplicative laws these are not the mean shares. */
  readonly probabilities: readonly number[];
  /** ν, or ρ. `null` in the multiplicative model, and where the data leave it open. */
  readonly dispersion: ExtendedNumber | null;
  /** `null` in the laws that have none, and where the fitted ν is +∞. */
  readonly logNormalizingConstant: ExtendedNumber | null;
  readonly mean: readonly number[];
  readonly covariance: readonly (readonly number[])[];
  /** Entry [j][y] is the chance that category j has count y. */
  readonly marginals?: readonly (readonly number[])[];
}

/** One family's fit, beside the others. */
export interface CmmCandidate {
  readonly family: CmmFamily;
  readonly parameterCount: number;
  readonly logLikelihood: number;
  readonly aic: number;
  readonly residualSumOfSquares: number;
  /** ν or ρ; `null` unless all rows share one. */
  readonly dispersion: ExtendedNumber | null;
}

/** The result of `fitCmm`. Lists over categories follow `categories`, with 0 for one that was never seen. */
export interface CmmResult extends ConwayMaxwellResult {
  readonly family: CmmFamily;
  readonly categories: readonly string[];
  /** The means of each row that was used. */
  readonly fitted: readonly (readonly number[])[];
  /** In order of first appearance. */
  readonly patterns: readonly CmmPattern[];
  readonly candidates?: readonly CmmCandidate[];
  /** The first redraw of every row, then the second, and so on; and their average. */
  readonly simulation?: { readonly draws: readonly (readonly number[])[]; readonly mean: readonly number[] };
}

/** The result of `fitCmp`. */
export interface CmpResult extends ConwayMaxwellResult {
  /** The mean of each row that was used. */
  readonly fitted: readonly number[];
  /** One for each combination of the covariates, in order of first appearance. */
  readonly patterns: readonly {
    readonly logRate: ExtendedNumber | null;
    readonly dispersion: ExtendedNumber | null;
    readonly logNormalizingConstant: number | null;
    readonly mean: number;
    readonly variance: number;
  }[];
  readonly simulation?: { readonly draws: readonly number[]; readonly mean: number };
}
