// The tests of one fit: the classical three, and the five for sparse data.
import { normalDensity, normalUpper, sparseCells, type Warning } from "@x/core";
import { type PowerDivergenceTests, powerDivergenceTests } from "@x/divergence";
import { covarianceOf, type Fit } from "./fit.js";
import type { MultinomialMomentTest, MultinomialScoreTest, MultinomialSparseTests } from "./shapes.js";
import { type Cumulants, type SparseStatistics, sparseStatistics } from "./sparse-statistics.js";

export interface Assessment {
  readonly df: number;
  readonly covariance: Float64Array | null;
  readonly classical: PowerDivergenceTests;
  readonly statistics: SparseStatistics | null;
}

const NO_TESTS: MultinomialSparseTests = {
  modifiedPearson: null,
  correctedPearson: null,
  standardizedPearson: null,
  score: null,
  correctedScore: null,
};

export function assess(fit: Fit, lambda: number | undefined): Assessment {
  const { design, counts } = fit.problem;
  const df = design.groupCount * design.width - design.size;
  const covariance = covarianceOf(fit);
  const classical = powerDivergenceTests({ observed: counts, expected: fit.fitted }, df, { lambda });
  return { df, covariance, classical, statistics: covariance && sparseStatistics(fit, covariance) };
}

/** A fit with counts at 0 has a warning of its own. */
export function smallCounts({ fitted, problem, touches }: Fit, { df, classical }: Assessment): Warning[] {
  if (df <= 0 || problem.drift || touches || classical.warnings.some(({ code }) => code === "sparse")) return [];
  return sparseCells(fitted, "That concerns X², G² and the power divergence, and not the tests for sparse data.");
}

function normalTest(z: number): MultinomialScoreTest | null {
  if (!Number.isFinite(z)) return null;
  return { statistic: z, df: null, pValue: normalUpper(z), twoSidedPValue: 2 * normalUpper(Math.abs(z)) };
}

/** `factor` scales the variance and the third cumulant. A variance that is 0 but for rounding leaves no test. */
export function momentTest(cumulants: Cumulants, factor: number = 1): MultinomialMomentTest | null {
  const { statistic, mean } = cumulants;
  const variance = factor * cumulants.variance;
  const z = (statistic - mean) / Math.sqrt(variance);
  const normal = variance > 1e-10 && variance < Infinity ? normalTest(z) : null;
  if (!normal) return null;
  const skewness = (factor * cumulants.third) / variance ** 1.5;
  const test = { ...normal, statistic, mean, variance, z };
  if (!Number.isFinite(skewness)) return { ...test, skewness: null, edgeworthPValue: null };
  const density = normalDensity(z);
  const tail = normal.pValue + (density > 0 ? ((z * z - 1) * density * skewness) / 6 : 0);
  const edgeworthPValue = Math.min(1, Math.max(0, tail));
  return {
    ...test,
    skewness,
    edgeworthPValue: skewness > 3 && !isPossibleTail(edgeworthPValue, z) ? null : edgeworthPValue,
  };
}

/** Whether any law could have this upper tail z standard deviations from its mean, by Cantelli's inequality. */
function isPossibleTail(tail: number, z: number): boolean {
  const most = 1 / (1 + z * z);
  return z < 0 ? tail >= 1 - most : tail <= most && (tail > 0 || z > 1);
}

/** The tests for sparse data, and why any is missing or rough. Separation and touching curves have warnings of their own. */
export function sparseTests(
  fit: Fit,
  { df, statistics }: Assessment,
): { tests: MultinomialSparseTests; warnings: Warning[] } {
  const missing = (message: string): Warning[] => [{ code: "undefined-result", message }];
  if (df <= 0) {
    const message =
      "The model has a coefficient for every free count, so its fit cannot be tested. Use a smaller model, or finer groups.";
    return { tests: NO_TESTS, warnings: missing(message) };
  }
  if (fit.problem.drift || fit.touches) return { tests: NO_TESTS, warnings: [] };
  if (!statistics) {
    const message =
      "The information is singular at the fit, so there are no standard errors and no tests for sparse data. Use a smaller model.";
    return { tests: NO_TESTS, warnings: missing(message) };
  }
  const { modified, ordinary, score, correctedScore } = statistics;
  const tests = {
    modifiedPearson: momentTest(modified),
    correctedPearson: momentTest(modified, df / (df + fit.problem.design.size)),
    standardizedPearson: momentTest(ordinary),
    score: normalTest(score),
    correctedScore: normalTest(correctedScore),
  };
  const skews = [tests.modifiedPearson, tests.correctedPearson, tests.standardizedPearson].map(
    (test) => test?.skewness,
  );
  const warnings: Warning[] = [];
  if (modified.variance === 0) {
    const message =
      "Every group has one unit, so the modified Pearson statistic is a constant, and its tests and the score tests do not exist. Group the data, as by rounding the covariates.";
    warnings.push(...missing(message));
  } else if (Object.values(tests).includes(null) || skews.includes(null)) {
    warnings.push(
      ...missing(
        "A fitted count is so near 0 that some moments overflow, and are left out. Look for a wild covariate.",
      ),
    );
  }
  // Only `correctedPearson` takes the coefficients' share out of its variance.
  const { size } = fit.problem.design;
  if (tests.correctedPearson && size > 0.15 * (df + size)) {
    const message = `The ${size} coefficients use up much of the ${df + size} free counts, so the modified and standardized Pearson tests and the score tests reject too seldom. Rely on the corrected Pearson test.`;
    warnings.push({ code: "small-sample", message });
  }
  const most = Math.max(...skews.map((skewness) => skewness ?? 0));
  if (most > 1) {
    const verdict =
      most > 3
        ? "its normal p-value is rough and its Edgeworth p-value means nothing"
        : "its normal and Edgeworth p-values are rough";
    const name = ["modified", "corrected", "standardized"][skews.indexOf(most)];
    const message = `The ${name} Pearson statistic has a skewness of ${Number(most.toPrecision(3))}, so ${verdict}. \`resamples\` gives better ones.`;
    warnings.push({ code: "approximate", message });
  }
  return { tests, warnings };
}
