// The family of tests that tables, loglinear models and logit models share: Rao and Scott (1987), and (2.12) of
// Roberts, Rao and Kumar (1987).
import {
  chiSquaredTest,
  chiSquaredUpperQuantile,
  fUpper,
  fUpperQuantile,
  sum,
  type Test,
  toExtended,
  type Warning,
  weightedChiSquaredUpper,
  XstatError,
} from "@x/core";

/** A test whose null law has denominator degrees of freedom. */
export interface FTest extends Test {
  readonly denominatorDf: number;
}

/** The tests made from X², with δ the k generalised design effects, k₂ = (Σδ)²/Σδ² and ν the design's df. */
export interface PearsonTests {
  /** It ignores the design, and is for comparison only. */
  readonly pearson: Test;
  /** Over the mean δ, on k df. */
  readonly pearsonFirstOrder: Test;
  /** Satterthwaite's correction, on k₂ df. */
  readonly pearsonSecondOrder: Test;
  /** Over Σδ, on F(k₂, k₂ν); `null` without ν. */
  readonly pearsonF: FTest | null;
  /** Referred to Σ δ χ²₁ itself, and to that over an independent mean square. */
  readonly pearsonWeightedSum: Test;
  readonly pearsonWeightedSumF: FTest | null;
}

/** The six tests of `PearsonTests`, made from G². */
export interface LikelihoodRatioTests {
  readonly likelihoodRatio: Test;
  readonly likelihoodRatioFirstOrder: Test;
  readonly likelihoodRatioSecondOrder: Test;
  readonly likelihoodRatioF: FTest | null;
  readonly likelihoodRatioWeightedSum: Test;
  readonly likelihoodRatioWeightedSumF: FTest | null;
}

/** The Wald test, and its two F forms. All are `null` where the covariance is singular. */
export interface WaldTests {
  readonly wald: Test | null;
  /** W/k, on F(k, ν). */
  readonly waldF: FTest | null;
  /** W(ν − k + 1)/(kν), on F(k, ν − k + 1). Of the three, it keeps its level best. */
  readonly adjustedWald: FTest | null;
}

interface Corrected {
  readonly pearson: PearsonTests;
  readonly likelihoodRatio: LikelihoodRatioTests;
}

/** The whole family. `pearsonF` is the one to report. */
export type RaoScottTests = PearsonTests & LikelihoodRatioTests & WaldTests;

/** Tests with the generalised design effects behind them. */
export interface RaoScott<Tests = RaoScottTests> {
  readonly tests: Tests;
  /** The generalised design effects, falling. */
  readonly eigenvalues: readonly number[];
  readonly meanDesignEffect: number;
}

/** What the family is made from. */
interface Evidence {
  /** Absent where there is no table, as in a logit model of units. */
  readonly pearson?: number;
  readonly likelihoodRatio: number;
  /** `null` where its covariance is singular. */
  readonly wald: number | null;
  /** One for each degree of freedom, falling, zeros included. */
  readonly eigenvalues: ArrayLike<number>;
  readonly designDf: number | null;
  /** The denominator df of `waldF` and of the weighted-sum F tests, where a model's residual df take their place. */
  readonly residualDf?: number;
}

/** Design effects this small are rounding error. */
const NO_VARIANCE = 1e-18;
/** A test at the 5% level gets a warning if in theory it rejects a true hypothesis more often than this. */
const LARGEST_SIZE = 0.065;

/** Every corrected test, with a warning for those that do not exist. */
export function raoScottTests(evidence: Evidence & { pearson: number }): RaoScott & { warnings: Warning[] };
export function raoScottTests(evidence: Evidence): RaoScott<LikelihoodRatioTests & WaldTests> & { warnings: Warning[] };
export function raoScottTests(
  evidence: Evidence,
): RaoScott<LikelihoodRatioTests & WaldTests> & { warnings: Warning[] } {
  const { pearson, likelihoodRatio, wald, designDf, residualDf } = evidence;
  const largest = evidence.eigenvalues[0];
  if (!(largest > NO_VARIANCE)) {
    const reason =
      "The design gives this hypothesis no sampling variance (every design effect is 0), so it cannot be tested. That happens when strata, post-strata or a census fix the estimates. Check the design and the variables.";
    throw new XstatError("degenerate-data", reason);
  }
  const eigenvalues = Array.from(evidence.eigenvalues, (value) => (value < 1e-12 * largest ? 0 : value));
  const k = eigenvalues.length;
  const tests = {
    ...(pearson !== undefined && correct("pearson", pearson, eigenvalues, evidence)),
    ...correct("likelihoodRatio", likelihoodRatio, eigenvalues, evidence),
    ...waldTests(wald, k, designDf, residualDf),
  };
  const gaps = [
    wald === null && "The Wald tests do not exist, since their covariance matrix is singular or a cell is empty.",
    designDf === null && "The F tests need the design's degrees of freedom: give `designDf`.",
    wald !== null &&
      designDf !== null &&
      !tests.adjustedWald &&
      "The adjusted Wald test needs more design degrees of freedom.",
  ].filter(Boolean);
  const warnings: Warning[] = gaps.length > 0 ? [{ code: "undefined-result", message: gaps.join(" ") }] : [];
  if (designDf !== null && designDf < k) {
    const message = `The test has ${k} degrees of freedom and the design only ${designDf}, so the design effects are poorly estimated. Merge levels if you can.`;
    warnings.push({ code: "few-clusters", message });
  } else if (designDf !== null && (wald === null ? isFirstOrderLiberal : isLiberal)(k, designDf)) {
    const message = `With ${designDf} design degrees of freedom, the chi-square tests and the unadjusted Wald F can reject too often. Report the Rao–Scott F, which tends to the safe side.`;
    warnings.push({ code: "small-sample", message });
  }
  return { tests, eigenvalues, meanDesignEffect: sum(eigenvalues) / k, warnings };
}

/** The three tests of a Wald statistic on k degrees of freedom. */
export function waldTests(
  wald: number | null,
  k: number,
  designDf: number | null,
  residualDf: number | null = designDf,
): WaldTests {
  if (wald === null) return { wald: null, waldF: null, adjustedWald: null };
  const adjustedWald =
    designDf === null ? null : fTest((wald * (designDf - k + 1)) / (k * designDf), k, designDf - k + 1);
  return { wald: chiSquaredTest(wald, k), waldF: fTest(wald / k, k, residualDf), adjustedWald };
}

/**
 * Whether a 5% Wald test on k degrees of freedom rejects a true hypothesis too often, when it is referred to F with this
 * denominator, or without one to chi-square. With a covariance on ν degrees of freedom its true law is Hotelling's.
 */
export function isLiberal(k: number, designDf: number, denominatorDf?: number): boolean {
  const rest = designDf - k + 1;
  const critical = denominatorDf ? fUpperQuantile(0.05, k, denominatorDf) : chiSquaredUpperQuantile(0.05, k) / k;
  return rest <= 0 || fUpper((critical * rest) / designDf, k, rest) > LARGEST_SIZE;
}

/** The same of a first-order test. It estimates one number for all k, and drifts no more than a Wald test of two. */
export function isFirstOrderLiberal(k: number, designDf: number): boolean {
  return isLiberal(Math.min(k, 2), designDf);
}

function correct<Name extends keyof Corrected>(
  name: Name,
  statistic: number,
  eigenvalues: readonly number[],
  { designDf, residualDf }: Evidence,
): Corrected[Name] {
  const [k, trace] = [eigenvalues.length, sum(eigenvalues)];
  const df = trace ** 2 / sum(eigenvalues.map((value) => value * value));
  const denominatorDf = designDf === null ? null : df * designDf;
  const weightedSum = (m?: number): Test => ({
    statistic: toExtended(statistic),
    df: null,
    pValue: weightedChiSquaredUpper(statistic, eigenvalues, { denominatorDf: m }),
  });
  const m = residualDf ?? denominatorDf;
  return {
    [name]: chiSquaredTest(statistic, k),
    [`${name}FirstOrder`]: chiSquaredTest((statistic * k) / trace, k),
    [`${name}SecondOrder`]: chiSquaredTest((statistic * df) / trace, df),
    [`${name}F`]: fTest(statistic / trace, df, denominatorDf),
    [`${name}WeightedSum`]: weightedSum(),
    [`${name}WeightedSumF`]: m ? { ...weightedSum(m), denominatorDf: m } : null,
  } as unknown as Corrected[Name];
}

/** An F test, or `null` unless its denominator has degrees of freedom. */
export function fTest(statistic: number, df: number, denominatorDf: number | null): FTest | null {
  if (denominatorDf === null || !(denominatorDf > 0)) return null;
  return { statistic: toExtended(statistic), df, denominatorDf, pValue: fUpper(statistic, df, denominatorDf) };
}

/** The F test (2.16) of Rao and Scott (1987), from G² between two models and G² of the larger, each with its df. */
export function glimF(between: number, df: number, larger: number, largerDf: number): FTest | null {
  return larger > 1e-9 ? fTest(between / df / (larger / largerDf), df, largerDf) : null;
}
