import {
  type Alternative,
  chiSquaredTest,
  cholesky,
  choleskySolve,
  dot,
  droppedReplicates,
  mapReplicates,
  normalUpper,
  type ResamplingOptions,
  sandwich,
  type Test,
  toExtended,
  tUpper,
  type Warning,
  weightedChiSquaredUpper,
} from "@x/core";
import { type NullLaw, nullLawAt, sandwichAt } from "./covariance.js";
import { densityPowerDivergence } from "./divergence.js";
import type { Density } from "./families/density.js";
import { samplerOf } from "./families/model.js";
import type { Restriction } from "./fit/restriction.js";
import { rank, toSample } from "./fit/sample.js";
import { type Fit, Fitter } from "./fit/search.js";
import type { RobustTests } from "./result.js";

/** A test, apart from its data. */
export interface Hypothesis {
  readonly restriction: Restriction;
  readonly tuning: number;
  readonly testTuning: number;
  readonly alternative: Alternative;
}

export interface Outcome {
  readonly restricted: Fit;
  readonly law: NullLaw | null;
  readonly tests: Omit<RobustTests, "densityPower"> & { readonly densityPower: Test | null };
}

/** Fits under the null and tests it. It is `null` if there is no restricted fit. */
export function testHypothesis(fitter: Fitter, { density: free }: Fit, hypothesis: Hypothesis): Outcome | null {
  const { restriction, tuning, testTuning, alternative } = hypothesis;
  const { n } = fitter.sample;
  const restricted = fitter.fit(tuning, restriction, [free.point]);
  if (!restricted) return null;
  const law = nullLawAt(restricted.density, restriction, tuning, testTuning);
  const g = restriction.values(free.point);
  const parts = sandwichAt(free, tuning);
  const root = parts && cholesky(sandwich(restriction.jacobian(free), parts.covariance));
  const wald = root && chiSquaredTest(n * dot(g, choleskySolve(root, g)), restriction.count);
  const statistic = 2 * n * densityPowerDivergence(fitter.model, free, restricted.density, testTuning);
  if (!law || !parts || Number.isNaN(statistic)) {
    return { restricted, law, tests: { densityPower: null, signedRoot: null, wald } };
  }
  const densityPower = {
    statistic: toExtended(statistic * unitOf(restricted.density, testTuning)),
    df: null,
    pValue: weightedChiSquaredUpper(statistic, law.eigenvalues),
  };
  const z = Math.sign(g[0]) * Math.sqrt(statistic / law.eigenvalues[0]);
  const sided = (upper: (x: number) => number): number =>
    alternative === "two-sided" ? 2 * upper(Math.abs(z)) : upper(alternative === "greater" ? z : -z);
  const signedRoot =
    restriction.count > 1
      ? null
      : {
          statistic: toExtended(z),
          df: null,
          pValue: sided(normalUpper),
          studentPValue: sided((x) => tUpper(x, n - 1)),
        };
  return { restricted, law, tests: { densityPower, signedRoot, wald } };
}

const TEST_NAMES = ["densityPower", "signedRoot", "wald"] as const;

/** The parametric bootstrap: draws from the restricted fit, refits both, and compares p-values. */
export function bootstrapTests(
  { model, sample: { n } }: Fitter,
  hypothesis: Hypothesis,
  { restricted, tests }: Outcome,
  resamples: number,
  options: ResamplingOptions,
): { tests: Outcome["tests"]; warnings: Warning[] } {
  const names = TEST_NAMES.filter((name) => tests[name]);
  if (names.length === 0) return { tests, warnings: [] };
  const draw = samplerOf(model, restricted.density);
  const replicates = mapReplicates(
    resamples,
    (random) => {
      const ranked = rank(new Float64Array(n).map(() => draw(random)));
      if (ranked.outline[0] === ranked.outline.at(-1)) return null;
      const fitter = new Fitter(model, toSample(model, ranked));
      const free = fitter.fit(hypothesis.tuning);
      const outcome = free?.converged ? testHypothesis(fitter, free, hypothesis) : null;
      if (!outcome?.restricted.converged || names.some((name) => !outcome.tests[name])) return null;
      return names.map((name) => Number(outcome.tests[name]?.pValue) <= Number(tests[name]?.pValue) * (1 + 1e-9));
    },
    options,
  );
  const kept = replicates.filter((replicate) => replicate !== null);
  const resampled = names.map((name, k) => {
    const extreme = kept.filter((replicate) => replicate[k]).length;
    return [name, { ...tests[name], resampledPValue: kept.length > 0 ? (1 + extreme) / (1 + kept.length) : undefined }];
  });
  return {
    tests: { ...tests, ...Object.fromEntries(resampled) },
    warnings: droppedReplicates(resamples - kept.length, resamples, "the fit or the test did not exist"),
  };
}

/** Turns T and its eigenvalues from the footing of a density's level into the data's units. */
export function unitOf({ level }: Density, c: number): number {
  return Math.exp(c * level);
}
