import type { Coefficient, Result, TabulateOptions, Test, Variable } from "@x/core";
import type { ByCell } from "@x/tables";
import type { LoglinearModelsOptions } from "../loglinear/models.js";
import type { FTest } from "../rao-scott/tests.js";
import type { PrecisionOptions } from "./precision.js";

/**
 * The options of `publishedTableTest`. A loglinear model takes `vars` and `count`; a logit model takes `response` and
 * `weights`. Both need `sampleSize`, `model`, and `designEffect` or `standardError`.
 */
export interface PublishedOptions extends TabulateOptions, LoglinearModelsOptions, PrecisionOptions {
  /** The unweighted number of units. */
  readonly sampleSize?: number;
  /** The design's degrees of freedom. With them come F tests, which allow for the error in the design effects. */
  readonly designDf?: number;
  /** The column of each cell's rate, from 0 to 1. */
  readonly response?: string;
  /** The column of each cell's population size. */
  readonly weights?: string;
  /** Numeric columns that a logit model takes as categorical. */
  readonly factors?: readonly string[];
  /** The largest generalised design effects of the whole table, in any order. */
  readonly eigenvalues?: readonly number[];
  /** The level of the intervals. The default is 0.95. */
  readonly confidence?: number;
}

/** `direct` is the mean design effect of a test. The other three are upper bounds on it. */
export type Correction = "direct" | "closedForm" | "eigenvalue" | "cell";

/** The usual tests, which ignore the design, and the same divided by the correction. */
export interface PublishedTests {
  readonly pearson: Test;
  readonly likelihoodRatio: Test;
  readonly pearsonFirstOrder: Test | null;
  readonly likelihoodRatioFirstOrder: Test | null;
  /** Given with `designDf`, ν: the corrected statistic over its k df, referred to F(k, kν). */
  readonly pearsonFirstOrderF?: FTest | null;
  readonly likelihoodRatioFirstOrderF?: FTest | null;
}

/** The corrected tests of one hypothesis. */
export interface CorrectedHypothesis<Tests = PublishedTests> {
  /** `null` where a correction is unavailable or not positive. */
  readonly corrections: Readonly<Record<Correction, number | null>>;
  /** The one in use: `direct` if it exists, else the least of the bounds. */
  readonly correction: Correction | null;
  readonly meanDesignEffect: number | null;
  /** The largest model within the tested one whose correction is direct. */
  readonly closedFormModel: string | null;
  /** The margins, as in `a:b`, that would make the correction direct; `null` if none would. */
  readonly missingMargins: readonly string[] | null;
  readonly tests: Tests;
}

/** A model tested within a larger one. `glimF` needs no design effects, but holds only if they are all alike. */
export interface PublishedComparison extends CorrectedHypothesis<PublishedTests & { readonly glimF: FTest | null }> {
  readonly model: string;
  readonly against: string;
  /** The smallest model that contains `against` and whose correction is direct. */
  readonly closedFormAgainst: string | null;
}

/** The result of `publishedTableTest`. Its own `tests` are of goodness of fit. */
export interface PublishedResult extends Result, CorrectedHypothesis {
  readonly model: string;
  /** `null` unless it was given. */
  readonly designDf: number | null;
  /** Of a loglinear model. */
  readonly variables?: readonly Variable[];
  /** Of a logit model: the column of rates, and the row of the data, from 1, that each cell comes from. */
  readonly response?: string;
  readonly rows?: readonly number[];
  readonly meanCellDesignEffect: number;
  /** The published proportions or rates, and their fit. */
  readonly proportions: ByCell<number>;
  readonly probabilities: ByCell<number>;
  readonly confidence: number;
  /** Their errors are rough: those of a simple random sample, times the root of `meanCellDesignEffect`. */
  readonly coefficients: readonly Coefficient[] | null;
  readonly comparisons: readonly PublishedComparison[];
  readonly converged: boolean;
  readonly iterations: number;
}
