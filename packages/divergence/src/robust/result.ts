import type { Alternative, Coefficient, Result, Test } from "@x/core";

/** The tests of a null. One that does not exist is `null`. */
export interface RobustTests {
  /** T = 2n d_c(free fit, restricted fit), always two-sided. It and its critical value depend on the data's units. */
  readonly densityPower: (Test & { readonly criticalValue: number }) | null;
  /** For one restriction: ±√(T/e₁), with normal and Student (n − 1 df) p-values that follow `alternative`. */
  readonly signedRoot: (Test & { readonly studentPValue: number }) | null;
  /** From the free fit alone, always two-sided. */
  readonly wald: Test | null;
}

/** Two approximations to the power of the two-sided test. */
export interface RobustPower {
  /** For a truth far from the null. `limit` is where the restricted estimate tends, in the family's order. */
  readonly fixed: {
    readonly probability: number;
    readonly limit: readonly number[];
    readonly sampleSize: number | null;
  } | null;
  /** For a truth near the null. */
  readonly local: { readonly probability: number } | null;
}

/** The fit at one tuning. Values that do not exist there are `null`. */
export interface RobustPathStep {
  readonly tuning: number;
  /** In the family's order. */
  readonly estimates: readonly number[] | null;
  /** That of `signedRoot`, or with several restrictions that of `densityPower`. */
  readonly pValue?: number | null;
  readonly studentPValue?: number | null;
}

/** What `fitRobust` returns. */
export interface RobustResult extends Result {
  readonly family: string;
  /** The column analysed, or the two whose difference was; empty for a plain list. */
  readonly columns: readonly string[];
  /** The b of the estimates, as given or as chosen. */
  readonly tuning: number;
  /** The c of the statistic. */
  readonly testTuning: number;
  readonly confidence: number;
  /** The intervals are Student's, and on the log or logit of a bounded parameter. */
  readonly coefficients: readonly Coefficient[];
  /** H at the estimate, in the data's units. */
  readonly objective: number;
  /** f^b over its largest value in the sample, for each observation used, in the data's order. */
  readonly observationWeights: readonly number[];
  /** Whether the free fit and any restricted fit both converged. */
  readonly converged: boolean;
  /** Those of the free fit. */
  readonly iterations: number;
  /** The hypothesis, if it was given in `null`. */
  readonly null?: Readonly<Record<string, number>>;
  readonly alternative?: Alternative;
  readonly significance?: number;
  /** The estimates under the null. */
  readonly restricted?: readonly Coefficient[];
  /** The weights of the chi-square law of T, falling. */
  readonly eigenvalues?: readonly number[] | null;
  readonly tests?: RobustTests;
  /** All parameters of the truth at which `power` holds. */
  readonly powerAt?: Readonly<Record<string, number>>;
  readonly powerSize?: number;
  readonly powerTarget?: number;
  readonly power?: RobustPower;
  /** The fit and the test at the tunings 0, 0.05, …, 1. */
  readonly tuningPath?: readonly RobustPathStep[];
  readonly at?: readonly number[];
  /** The fitted density, or probability, at each of `at`. */
  readonly density?: readonly number[];
}
