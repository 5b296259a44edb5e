import type { Coefficient, ExtendedNumber, ResamplingOptions, Result, Test, Variable } from "@x/core";
import type { ByStatistic } from "@x/divergence";
import type { Contrasts } from "../fitter/coding.js";
import type { NestedTests } from "../fitter/comparison.js";
import type { AnalysisOptions } from "./analysis.js";
import type { LoglinearCells, LoglinearMargin } from "./cells.js";
import type { LoglinearStep, LoglinearTermTest } from "./search.js";

/** The options of `fitLoglinear`. */
export interface LoglinearOptions extends AnalysisOptions, ResamplingOptions {
  /** The Cressie–Read index of `powerDivergence`. The default is 2/3. */
  readonly lambda?: number;
  /** Also test each term that no other contains. */
  readonly termTests?: boolean;
  /** Search stepwise from `model`, up to `against` if it is given. The result describes the final model. */
  readonly select?: "backward" | "forward" | "both";
  /** What guides the search: `"aic"` (the default), `"bic"`, or for a backward search `"test"`. */
  readonly criterion?: "aic" | "bic" | "test";
  /** Also give the power, with this many observations, of the first comparison or else of the test of fit. */
  readonly powerSize?: number;
  /** The level at which a test rejects, for `selected`, for the search and for power. The default is 0.05. */
  readonly significance?: number;
  /** The level of the coefficients' intervals. The default is 0.95. */
  readonly confidence?: number;
  /** Give `observed`, `fitted` and `residuals` even above 100,000 cells. */
  readonly allCells?: boolean;
  /** Also give the covariance matrix of the coefficients. */
  readonly covariance?: boolean;
}

/** The test of one model within the next larger. */
export interface LoglinearComparison {
  readonly model: string;
  readonly against: string;
  readonly tests: NestedTests;
}

/** The result of `fitLoglinear`. The fields over cells are `null` above 100,000 cells, unless `allCells` is set. */
export interface LoglinearResult extends Result {
  /** With "-" in a structural zero. */
  readonly observed: LoglinearCells["observed"] | null;
  /** Exactly 0 in structural zeros and boundary cells. */
  readonly fitted: LoglinearCells["fitted"] | null;
  /** `null` where the fit is 0, and `adjusted` also where the model must fit the cell exactly. */
  readonly residuals: LoglinearCells["residuals"] | null;
  readonly variables: readonly Variable[];
  readonly model: string;
  readonly estimatorLambda: number;
  readonly lambda: number;
  readonly penalty: number | null;
  readonly contrasts: Contrasts;
  readonly confidence: number;
  readonly significance: number;
  /** Of the variables that a model scores. */
  readonly scores: Readonly<Record<string, readonly number[]>>;
  /** The rank of the model on the cells that are not structural zeros, and the number of those cells less that. */
  readonly parameterCount: number;
  readonly nominalDf: number;
  /** The flat positions, from 0, of the empty cells that are fitted as exactly 0. */
  readonly boundaryCells: readonly number[];
  /** The minimised divergence: G² for maximum likelihood. */
  readonly objective: ExtendedNumber;
  readonly tests: ByStatistic<Test>;
  /** `null` above 5,000 parameters. */
  readonly coefficients: readonly Coefficient[] | null;
  /** In the order of `coefficients`, with `null` for those that have no estimate. */
  readonly covariance?: readonly (readonly (number | null)[])[] | null;
  /** Poisson. `aic` and `bic` charge 2 and log(n) for each of `parameterCount`. */
  readonly logLikelihood: ExtendedNumber;
  readonly aic: ExtendedNumber;
  readonly bic: ExtendedNumber;
  readonly converged: boolean;
  readonly iterations: number;
  /** For a table of over 500 cells, its largest margin of at most 500. */
  readonly margin?: LoglinearMargin;
  /** Each model within the next of `against`. */
  readonly comparisons?: readonly LoglinearComparison[];
  /** The model reached by stepping down from the largest until a test rejects: 0 is `model`, 1 the first `against`. */
  readonly selected?: number;
  /** `probability` is `null` at 0 df. */
  readonly power?: {
    readonly local: { readonly probability: number | null; readonly noncentrality: number };
  };
  /** The number of observations that `power` is for. */
  readonly powerSize?: number;
  /** The test of dropping each term that no other contains. */
  readonly termTests?: readonly LoglinearTermTest[];
  readonly criterion?: "aic" | "bic" | "test";
  /** The moves of the search, in order. */
  readonly steps?: readonly LoglinearStep[];
}
