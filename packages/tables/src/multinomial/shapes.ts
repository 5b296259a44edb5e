import type { Coefficient, ResamplingOptions, Result, Test } from "@x/core";
import type { CountVectorOptions } from "../count-vectors/count-vectors.js";
import type { MultinomialLink } from "./links.js";

/** The options of `fitMultinomial`. */
export interface MultinomialOptions extends CountVectorOptions, ResamplingOptions {
  /** With `response`: further columns whose combinations are the groups, whether or not the model uses them. */
  readonly vars?: readonly string[];
  /** The right-hand side. The default is "1"; "0" has no intercepts and no terms. */
  readonly model?: string;
  /** Larger models for likelihood ratio tests, each holding the one before. */
  readonly against?: string | readonly string[];
  /** The default is "baseline". All others need ordered categories. */
  readonly link?: MultinomialLink;
  /** The terms of an ordered model that get a coefficient for each predictor, as in "a + b". */
  readonly nonparallel?: string;
  /** Baseline link only: covariates that differ by category and have one coefficient. Each lists a column or a number for every category. */
  readonly varying?: Readonly<Record<string, readonly (string | number)[]>>;
  /** The Cressie–Read index of `powerDivergence`. The default is 2/3. */
  readonly lambda?: number;
  /** The level of the Wald limits. The default is 0.95. */
  readonly confidence?: number;
}

/** A test whose statistic is standard normal. `pValue` is the upper tail, where lack of fit shows. */
export interface MultinomialScoreTest extends Test {
  readonly statistic: number;
  readonly df: null;
  readonly pValue: number;
  readonly twoSidedPValue: number;
}

/** A Pearson statistic, referred to its moments given the estimates. */
export interface MultinomialMomentTest extends MultinomialScoreTest {
  readonly mean: number;
  readonly variance: number;
  /** `null`, as is `edgeworthPValue`, if a fitted count is so small that it overflows. */
  readonly skewness: number | null;
  readonly z: number;
  /** Also `null` where a skewness above 3 drives the series to a value that no law could give. */
  readonly edgeworthPValue: number | null;
}

/** The five tests that hold for many small groups. */
export interface MultinomialSparseTests {
  readonly modifiedPearson: MultinomialMomentTest | null;
  readonly correctedPearson: MultinomialMomentTest | null;
  readonly standardizedPearson: MultinomialMomentTest | null;
  readonly score: MultinomialScoreTest | null;
  readonly correctedScore: MultinomialScoreTest | null;
}

/** What `fitMultinomial` returns. Lists over groups are in their order of first appearance. */
export interface MultinomialResult extends Result {
  readonly link: MultinomialLink;
  readonly model: string;
  readonly categories: readonly string[];
  readonly groupCount: number;
  /** The columns whose combinations are the groups; `null` if each row is one. */
  readonly groupedBy: readonly string[] | null;
  /** The first row of each group in the data, from 1. */
  readonly groupRows: readonly number[];
  /** The coefficients that are not aliased. */
  readonly parameterCount: number;
  readonly confidence: number;
  readonly coefficients: readonly Coefficient[];
  /** Groups by categories. */
  readonly observed: readonly (readonly number[])[];
  readonly fitted: readonly (readonly number[])[];
  readonly residuals: {
    readonly pearson: readonly (readonly number[])[];
    /** Each group's part of the modified Pearson statistic, standardised; `null` for a group of one. */
    readonly modifiedPearson: readonly (number | null)[];
  };
  /** They add to `parameterCount`, or under separation to the rank of the limiting model. */
  readonly leverages: readonly (number | null)[];
  readonly logLikelihood: number;
  readonly aic: number;
  readonly bic: number;
  readonly converged: boolean;
  readonly iterations: number;
  /** The index of `tests.powerDivergence`. */
  readonly lambda: number;
  readonly tests: MultinomialSparseTests & {
    readonly pearson: Test;
    readonly likelihoodRatio: Test;
    readonly powerDivergence: Test;
    /** The score test of shared slopes against separate ones; `null` if there are none to free. */
    readonly parallel: Test | null;
  };
  readonly comparisons?: readonly {
    readonly model: string;
    readonly against: string;
    readonly tests: { readonly likelihoodRatio: Test };
  }[];
}
