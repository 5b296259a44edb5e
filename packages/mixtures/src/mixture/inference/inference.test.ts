import { RandomStream, sum } from "@x/core";
import { describe, expect, it } from "vitest";
import { fitMixture } from "../../index.js";
import { toParameters } from "../em/maximisation.js";
import { faithful, waiting } from "../fixtures/datasets.js";
import { matchComponents } from "./bootstrap.js";

const errors = ({ coefficients }) => coefficients.map(({ standardError }) => standardError);
const TWO = { components: 2, covarianceModel: "V", grid: 0 } as const;

describe("standard errors", () => {
  // The references maximise the likelihood directly with R's optim, and invert optimHess.
  it("match the numerical Hessian for one column", () => {
    const result = fitMixture(waiting, TWO);
    expect(errors(result)).toBeNear([0.03116475, 0.6996749, 0.5373222, 0.03116475, 0.5045948, 0.4009616], 2e-6);
    expect(result.coefficients.map(({ term }) => term).slice(0, 3)).toEqual(["weight@1", "mean@1", "sd@1"]);
  });

  it("match it for a constrained model with missing coordinates", () => {
    const rows = faithful.map(([a, b], i) => [i % 5 === 0 ? null : a, i % 5 === 2 ? null : b / 10]);
    const result = fitMixture(rows, { ...TWO, covarianceModel: "VEV" });
    expect(result.n).toBe(272);
    expect(result.logLikelihood).toBeNear(-433.3380268, 1e-9);
    const estimates = result.coefficients.slice(0, 6).map(({ estimate }) => estimate);
    expect(estimates).toBeNear([0.34918223, 2.0060183, 5.4413996, 0.06564187, 0.28006441, 0.02264065], 2e-6);
    expect(errors(result).slice(0, 6)).toBeNear(
      [0.02921722, 0.03165539, 0.0602937, 0.01246129, 0.03808443, 0.0178403],
      2e-6,
    );
  });

  it("are the linearisation estimate under sampling weights", () => {
    const weights = waiting.map((_, i) => 1 + (i % 7));
    const { coefficients } = fitMixture(waiting, { components: 1, weights });
    const mean = sum(waiting.map((x, i) => weights[i] * x)) / sum(weights);
    const error = Math.sqrt(sum(waiting.map((x, i) => (weights[i] * (x - mean)) ** 2))) / sum(weights);
    expect([coefficients[1].estimate, coefficients[1].standardError]).toBeNear([mean, error], 1e-7);
  });

  it("are near those of the bootstrap", () => {
    const result = fitMixture(waiting, { ...TWO, interval: "bootstrap" });
    expect(errors(result)).toBeNear(errors(fitMixture(waiting, TWO)), 0.2);
    for (const { lower, estimate, upper } of result.coefficients)
      expect(lower < estimate && estimate < upper).toBe(true);
  });

  it("match switched labels, even where the means agree", () => {
    const of = (weights, variances) =>
      toParameters(Float64Array.from(weights), new Float64Array(3), { covariances: Float64Array.from(variances) });
    expect(matchComponents(of([0.2, 0.3, 0.5], [1, 9, 80]), of([0.5, 0.2, 0.3], [70, 1.2, 8]))).toEqual([1, 2, 0]);
  });
});

describe("the test of one more component", () => {
  it("rejects one component for the waiting times", () => {
    const { tests, logLikelihood } = fitMixture(waiting, { components: 1, covarianceModel: "E", resamples: 19 });
    expect(tests.likelihoodRatio.statistic).toBeNear(2 * (-1034.00176 - logLikelihood), 1e-5);
    expect(tests.likelihoodRatio).toMatchObject({ df: null, pValue: 0.05, resampledPValue: 0.05 });
  });

  it("has p-values that centre on a half under the null", () => {
    const pValues = Array.from({ length: 25 }, (_, seed) => {
      const random = new RandomStream(100 + seed);
      const values = Array.from({ length: 40 }, () => random.normal());
      return fitMixture(values, { components: 1, resamples: 9, seed, grid: 0 }).tests.likelihoodRatio.pValue;
    });
    expect(sum(pValues) / 25).toBeNear(0.55, 0, 0.18);
  });

  it("is withheld under sampling weights", () => {
    const result = fitMixture(waiting, { ...TWO, weights: waiting, resamples: 9 });
    expect(result.tests.likelihoodRatio).toBeNull();
    expect(result.warnings[0].code).toBe("undefined-result");
  });
});

describe("intervals", () => {
  const limits = ({ coefficients }) => coefficients.map(({ lower, upper }) => [lower, upper]);

  it("are those of the unrestricted model when the data chose a restricted one", () => {
    const chosen = fitMixture(waiting, { components: 2, grid: 0 });
    expect([chosen.covarianceModel, chosen.intervalModel, chosen.warnings]).toEqual(["E", "V", []]);
    expect(limits(chosen)).toBeNear(limits(fitMixture(waiting, TWO)), 1e-5);
    const given = fitMixture(waiting, { ...TWO, covarianceModel: "E" });
    expect(given.intervalModel).toBe("E");
    expect(errors(chosen)).toBeNear(errors(given), 1e-5);
  });

  it("come with a warning when a component is small", () => {
    expect(fitMixture(waiting.slice(0, 60), TWO).warnings.map(({ code }) => code)).toEqual(["small-sample"]);
  });
});
