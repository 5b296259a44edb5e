import type { Coefficient, ExtendedNumber, Result, Test, Variable } from "@x/core";

export const MECHANISMS = ["a", "b", "c"] as const;

/**
 * What the chance of missing the first and the second wave depends on. `"a"`: nothing, and the second answer. `"b"`:
 * the first answer, and the second. `"c"`: the first answer, and whether the first wave was missed.
 */
export type NonresponseMechanism = "a" | "b" | "c";

/** The estimates under one mechanism, with or without symmetry. */
export interface MechanismEstimates {
  /** The population's table, with the first wave down. */
  readonly probabilities: readonly (readonly number[])[];
  /** The expected counts, with "not classified" last on each side. */
  readonly fitted: readonly (readonly number[])[];
  /** The odds of missing the first wave, among those who answer the second; `null` for a level with no such unit. */
  readonly alpha: readonly (ExtendedNumber | null)[];
  /** The odds of missing the second wave, among those who answer the first. */
  readonly beta: readonly ExtendedNumber[];
  /** Under `"c"`, the odds of missing the second wave among those who miss the first. */
  readonly gamma: ExtendedNumber | null;
}

/** A level's share at the second wave less that at the first, with Wald limits. `term` is the level. */
export type MarginChange = Pick<Coefficient, "term" | "estimate" | "standardError" | "lower" | "upper">;

/** What one account of nonresponse gives. */
export interface MechanismResult {
  readonly name: NonresponseMechanism;
  /** The G² of the mechanism, that of the mechanism with symmetry, and their difference. */
  readonly tests: { readonly fit: Test; readonly symmetricFit: Test; readonly symmetry: Test };
  readonly unconstrained: MechanismEstimates & {
    /** `null` if a chance of nonresponse is 0 or 1, or the fit is not unique. A cell estimated as 0 has `null`. */
    readonly standardErrors: readonly (readonly (number | null)[])[] | null;
  };
  readonly symmetric: MechanismEstimates;
  /** From the unconstrained fit. */
  readonly marginChanges: readonly MarginChange[];
}

/** What `incompleteSymmetryTest` returns. */
export interface IncompleteSymmetryResult extends Result {
  /** The first and the second wave, on their common levels. */
  readonly variables: readonly Variable[];
  /** The counts, with "not classified" last on each side. */
  readonly observed: readonly (readonly number[])[];
  /** The one asked for, or else the one with the least G² − 2 df. */
  readonly mechanism: NonresponseMechanism;
  readonly tests: {
    /** Under `mechanism`. */
    readonly symmetry: Test;
    /** McNemar's or Bowker's test on the complete pairs. */
    readonly completeCase: Test;
    /** The likelihood ratio if answers are missing at random. */
    readonly ignorable: Test;
  };
  readonly mechanisms: readonly MechanismResult[];
  /** Under the two analyses that `tests` gives for comparison. */
  readonly marginChanges: {
    readonly completeCase: readonly MarginChange[];
    readonly ignorable: readonly MarginChange[];
  };
  readonly confidence: number;
  /** Whether every fit in the result converged. */
  readonly converged: boolean;
  /** The most EM and Newton steps that one of those fits took from its best start. */
  readonly iterations: number;
}
