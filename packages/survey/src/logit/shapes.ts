import type { Coefficient, ExtendedNumber, Result } from "@x/core";
import type { LevelOrders } from "../design/codes.js";
import type { DesignSummary } from "../design/design.js";
import type { DesignOptions } from "../design/options.js";
import type { FTest, LikelihoodRatioTests, RaoScott, RaoScottTests, WaldTests } from "../rao-scott/tests.js";

/** The options of `fitSurveyLogit`. */
export interface SurveyLogitOptions extends DesignOptions {
  /** The column of outcomes, 0 or 1 unless `event` is given. With `covariance`, the column of the cells' rates. */
  readonly response: string;
  /** The value of the response that is the event. Every other value that is not missing is a non-event. */
  readonly event?: string | number | boolean;
  /** The right-hand side of a formula, such as `"age*sex + race"`. */
  readonly model: string;
  /** One or more models to test `model` within, each larger than the last. */
  readonly against?: string | readonly string[];
  /** Numeric columns to treat as categorical. */
  readonly factors?: string | readonly string[];
  /** The order of the levels, by variable. The first is the reference. */
  readonly levels?: LevelOrders;
  /** The columns whose combinations are the cells of a cell-level analysis. With `covariance` they only label the cells. */
  readonly vars?: string | readonly string[];
  /** The covariance of the rates, where each row of the data is a cell and `weights` its population size. */
  readonly covariance?: readonly ArrayLike<number>[];
  /** The unweighted number of units behind the rates. It goes with `covariance`. */
  readonly sampleSize?: number;
  /** The df of t and F for units: the design's less the slopes (`model`, the default, as in R), or the design's (as in Stata). */
  readonly residualDf?: "model" | "design";
  /** The level of the intervals. The default is 0.95. */
  readonly confidence?: number;
}

/** The exponential of a coefficient and of its limits. */
export interface OddsRatio {
  readonly term: string;
  readonly estimate: ExtendedNumber | null;
  readonly lower: ExtendedNumber | null;
  readonly upper: ExtendedNumber | null;
}

/** The coefficients of a fit, in the order of the model's columns. Those that are aliased are `null`. */
export interface CoefficientFields {
  readonly coefficients: readonly Coefficient[];
  /** For every coefficient but the intercept. */
  readonly oddsRatios: readonly OddsRatio[];
  readonly covariance: readonly (readonly (number | null)[])[];
  /** Rows R such that R′R is `covariance`. Errors formed from R keep their digits where columns are nearly collinear. */
  readonly covarianceRoot: readonly (readonly number[])[];
}

/** What both levels of analysis give. */
export interface LogitFields extends Result, CoefficientFields {
  /** Absent where the data were rates with their covariance. */
  readonly design?: DesignSummary;
  readonly designDf: number | null;
  readonly response: string;
  /** The level that counted as the event. Absent where the data were rates. */
  readonly event?: string;
  readonly model: string;
  /** The model's variables. A numeric one has `null` for its levels. */
  readonly covariates: readonly { readonly name: string; readonly levels: readonly string[] | null }[];
  readonly confidence: number;
  readonly converged: boolean;
  readonly iterations: number;
}

/** A test of one model within a larger one. */
export interface LogitComparison<Tests> extends RaoScott<Tests> {
  readonly model: string;
  readonly against: string;
}

/** The Wald F test that all of a term's coefficients are 0. It has no statistic if their covariance is singular. */
export interface LogitTermTest {
  readonly term: string;
  readonly statistic: ExtendedNumber | null;
  readonly df: number;
  readonly denominatorDf: number;
  readonly pValue: number | null;
}

/** The result of `fitSurveyLogit` on units. */
export interface UnitLogitResult extends LogitFields {
  readonly level: "units";
  /** How many of the rows used are events. */
  readonly eventCount: number;
  /** The degrees of freedom of the intervals and p-values. */
  readonly residualDf: number;
  readonly termTests: readonly LogitTermTest[];
  /** There is no test of fit at this level. */
  readonly tests: null;
  readonly comparisons: readonly LogitComparison<LikelihoodRatioTests & WaldTests>[];
}

type PerCell = readonly (number | null)[];

/** What leaving out each cell does, or `null` where the other cells have no finite, unique fit. */
export interface CellInfluence {
  /** For each cell and coefficient, the fall in the coefficient over its standard error. */
  readonly coefficients: readonly PerCell[];
  /** The rise in G² over all cells, and the fall in G² over the other cells, each over the mean design effect. */
  readonly fitted: PerCell;
  readonly goodnessOfFit: PerCell;
  /** The same two with X². */
  readonly fittedPearson: PerCell;
  readonly goodnessOfFitPearson: PerCell;
}

/** The result of `fitSurveyLogit` on cells. Lists have one entry a cell. */
export interface CellLogitResult extends LogitFields {
  readonly level: "cells";
  /** The cells' levels joined by colons, or their row numbers if they were given without `vars`. */
  readonly cells: readonly string[];
  /** The cells' shares of the population. */
  readonly shares: readonly number[];
  /** The unweighted counts. Absent where the data were rates. */
  readonly observed?: readonly number[];
  /** The rates as observed, and as the model smooths them, each with its standard errors. */
  readonly proportions: readonly number[];
  readonly proportionStandardErrors: readonly number[];
  readonly probabilities: readonly number[];
  readonly standardErrors: readonly number[];
  /** The tests of fit, and their design effects. A saturated model has none. */
  readonly tests: RaoScottTests | null;
  readonly eigenvalues: readonly number[];
  readonly meanDesignEffect: number | null;
  readonly residuals: Readonly<Record<"adjusted" | "pearson" | "deviance", PerCell>>;
  /** How many adjusted residuals pass 1.96, 2.33 and 2.58 in size, and how many would by chance. */
  readonly residualCounts: readonly { readonly limit: number; readonly observed: number; readonly expected: number }[];
  readonly leverages: readonly number[];
  readonly influence: CellInfluence;
  readonly comparisons: readonly (LogitComparison<RaoScottTests & { readonly glimF: FTest | null }> & {
    readonly residuals: { readonly adjusted: PerCell };
  })[];
}

/** The result of `fitSurveyLogit`. `level` tells which it is. */
export type SurveyLogitResult = UnitLogitResult | CellLogitResult;
