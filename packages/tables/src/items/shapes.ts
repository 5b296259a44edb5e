import type { Cell, Coefficient, Dataset, ResamplingOptions, Result, Test } from "@x/core";

/**
 * Answers of 0 or 1 (or `false` and `true`), one respondent a row; `null` and `NaN` are missing. The columns of plain
 * rows are named `item1`, `item2`, and so on.
 */
export type ItemData = Dataset | readonly ArrayLike<Cell>[];

/** The options of `fitItemModel`. */
export interface ItemModelOptions extends ResamplingOptions {
  /** The items. By default, every column but `count`. */
  readonly columns?: readonly string[];
  /** The column of frequencies, where a row is a pattern of answers. */
  readonly count?: string;
  /** `"2pl"`, the default, gives each item a slope; in `"1pl"` all share one. */
  readonly model?: "2pl" | "1pl";
  /** Also test on all sets of up to this many items, as `tests.m3`, `tests.m4` and so on. */
  readonly order?: number;
  /** Also estimate the trait of each row. */
  readonly abilities?: boolean;
  /** The level of the intervals for the coefficients and the RMSEA. The default is 0.95. */
  readonly confidence?: number;
}

/** The tests of an item model. One that does not exist is `null`. */
export interface ItemTests {
  /** Maydeu-Olivares and Joe's test on singles and pairs: the one to report. */
  readonly m2: Test | null;
  /** The same test on the sets of up to `order` items. */
  readonly [higherOrder: `m${number}`]: Test | null;
  /** Tollenaar and Mooijaart's. */
  readonly reduced: Test | null;
  /** Reiser's on the pairs: the sum of their components. */
  readonly secondOrder: Test | null;
  /** Reiser's on singles and pairs. */
  readonly firstAndSecondOrder: Test | null;
  /** Given for up to 10 items. */
  readonly christoffersson: Test | null;
  readonly pearson: Test;
  readonly likelihoodRatio: Test;
}

/** How well the model fits two items together. */
export interface ItemPair {
  /** The two names, joined by a colon. */
  readonly name: string;
  /** Standard normal under the model; positive if both are answered 1 more often than it expects. */
  readonly residual: number | null;
  /** Chi-square on 1 df, given the pairs before it; `null` if those determine it. */
  readonly component: number | null;
  /** Of the residual, two-sided. */
  readonly pValue: number | null;
  /** By Holm's method, over all pairs. */
  readonly adjustedPValue: number | null;
}

/** How near the model comes to an exact fit. */
export interface ItemFitIndices {
  readonly rmsea: number;
  readonly rmseaLower: number;
  readonly rmseaUpper: number;
  readonly srmsr: number;
  readonly cfi: number;
  readonly tli: number | null;
}

/** The result of `fitItemModel`. `n` counts the respondents with at least one answer. */
export interface ItemModelResult extends Result {
  readonly model: "2pl" | "1pl";
  readonly confidence: number;
  /** The respondents with every answer, on whom `tests`, `pairs` and `fit` rest. */
  readonly completeCase: { readonly n: number };
  /** `(Intercept)@ITEM` and `slope@ITEM` for each item; a shared `slope` comes last. */
  readonly coefficients: readonly Coefficient[];
  /** The difficulty is −intercept/slope, and `null` at a slope of 0. The loading is slope/√(slope² + 1.702²). */
  readonly items: readonly { readonly name: string; readonly difficulty: number | null; readonly loading: number }[];
  readonly parameterCount: number;
  /** Without a multinomial coefficient. */
  readonly logLikelihood: number;
  readonly aic: number;
  readonly bic: number;
  readonly converged: boolean;
  readonly iterations: number;
  /** `null` if the complete rows cannot be fitted. */
  readonly tests: ItemTests | null;
  /** In the order 1:2, 1:3, …, 2:3, …. */
  readonly pairs: readonly ItemPair[] | null;
  /** The indices of approximate fit; `null` without an M2 that has degrees of freedom. */
  readonly fit: ItemFitIndices | null;
  /** For each row, the posterior mean and standard deviation of the trait; both `null` in a row with no answer. */
  readonly abilities?: readonly { readonly estimate: number | null; readonly standardError: number | null }[];
}
