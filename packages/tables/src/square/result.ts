import type { Coefficient, Count, Result, Test, Variable } from "@x/core";
import type { ByStatistic } from "@x/divergence";
import type { SquareModel } from "./fit.js";

/** The tests of a model for a square table. Under symmetry `pearson` is Bowker's, and McNemar's in a 2 × 2 table. */
export type SquareTests = ByStatistic<Test> & {
  /** The exact test of symmetry in a 2 × 2 table; `null` if the counts are not whole. */
  readonly binomial?: Test | null;
  readonly stuartMaxwell?: Test;
  readonly bhapkar?: Test;
};

/** The likelihood ratio test of one model against the saturated one. */
export interface SquareCandidate extends Pick<Test, "statistic" | "df" | "pValue"> {
  readonly model: SquareModel;
}

/** The tests of one table, or their sums over groups. */
export interface SquareSummary {
  readonly n: number;
  readonly tests: SquareTests;
  /** Symmetry within the model, for the four models that extend it; else empty. */
  readonly comparisons: readonly {
    readonly model: "symmetry";
    readonly against: SquareModel;
    readonly tests: { readonly likelihoodRatio: Test };
  }[];
  /** Symmetry, its extensions (quasi-symmetry at t = 0) and marginal homogeneity. Those that need an order need one. */
  readonly candidates: readonly SquareCandidate[];
}

/** One table with its fit. Levels with no observation are left out. */
export interface SquareDetails extends SquareSummary {
  /** Of both the rows and the columns. */
  readonly levels: readonly string[];
  /** A level with no term is the reference, a = 0, of the levels that counts link it to. */
  readonly coefficients: readonly Coefficient[];
  readonly observed: readonly (readonly Count[])[];
  readonly fitted: readonly (readonly number[])[];
  /** `null` where the fit is 0. */
  readonly residuals: { readonly pearson: readonly (readonly (number | null)[])[] };
}

/** What holds for all groups. */
interface SquareSettings extends Result {
  readonly model: SquareModel;
  /** The rows' variable, then the columns'. */
  readonly variables: readonly Variable[];
  readonly levels: readonly string[];
  readonly lambda: number;
  readonly confidence: number;
  /** `null` for a model that has none. */
  readonly t: number | null;
  /** How t was chosen, if it was not given. */
  readonly tRule?: "profile" | "consensus";
  /** The outermost t that the data do not reject; `null` if t was given, or if they reject all. */
  readonly tRange: readonly [number, number] | null;
  /** Where t was chosen: the total G², and its p-value in each group, over a grid of t. */
  readonly profile?: readonly {
    readonly t: number;
    readonly statistic: number;
    readonly pValues: readonly (number | null)[];
  }[];
  readonly converged: boolean;
  readonly iterations: number;
}

/** The result of `fitSquareTable`. */
export interface SquareTableResult extends SquareSettings, SquareDetails {}

/** The result of `fitSquareTable` with `by`. Its own tests add up the statistics and df of the groups. */
export interface GroupedSquareTableResult extends SquareSettings, SquareSummary {
  readonly by: string;
  readonly groups: readonly (SquareDetails & { readonly group: string })[];
}
