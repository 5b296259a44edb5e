import { cholesky, choleskyInverse, logFactorial, logSumExp, numericGradient, numericHessian, sum } from "@x/core";
import { expect, test } from "vitest";
import { fitCmp } from "./fit-cmp.js";
import { cmpDistribution } from "./laws/single-count.js";

const data = { y: [2, 3, 5, 4, 8, 6, 9, 14, 1, 7], x: [0, 0, 1, 1, 2, 2, 3, 3, 1, 1] };
const codes = ({ warnings }) => warnings.map(({ code }) => code);

test("the fit is the maximum of the definition, with its curvature", () => {
  const f = ([a, b, nu]) =>
    sum(
      data.y.map((y, i) => {
        const logs = Array.from({ length: 100 }, (_, count) => count * (a + b * data.x[i]) - nu * logFactorial(count));
        return logs[y] - logSumExp(logs);
      }),
    );
  const fit = fitCmp(data, { response: "y", model: "x" });
  const point = Float64Array.from(fit.coefficients, ({ estimate }) => estimate);
  const covariance = choleskyInverse(cholesky(numericHessian(f, point).map((x) => -x)));
  expect(fit.coefficients.map(({ term }) => term)).toEqual(["(Intercept)", "x", "(Intercept)@(dispersion)"]);
  expect(fit.logLikelihood).toBeCloseTo(f(point), 10);
  for (const [i, slope] of numericGradient(f, point).entries()) {
    expect(slope).toBeCloseTo(0, 5);
    expect(fit.coefficients[i].standardError).toBeCloseTo(Math.sqrt(covariance[4 * i]), 4);
  }
});

test("a covariate of large magnitude changes nothing but its own coefficient", () => {
  const [fit, moved] = [data.x, data.x.map((x) => 1e12 + 1e9 * x)].map((x) =>
    fitCmp({ ...data, x }, { response: "y", model: "x" }),
  );
  expect(moved.logLikelihood).toBeCloseTo(fit.logLikelihood, 9);
  expect(moved.coefficients[1].standardError * 1e9).toBeCloseTo(fit.coefficients[1].standardError, 8);
});

test("counts of half a million fit, with ν near mean over variance and the error of a normal precision", () => {
  const counts = cmpDistribution({ logRate: 5.25, dispersion: 0.4 }).sample(200);
  const mean = sum(counts) / 200;
  const nu = mean / (sum(counts.map((y) => (y - mean) ** 2)) / 200);
  const fit = fitCmp(counts);
  expect(fit.warnings).toEqual([]);
  expect(fit.fitted[0]).toBeCloseTo(mean, 3);
  expect(fit.coefficients[1]).toMatchObject({
    estimate: expect.closeTo(nu, 3),
    standardError: expect.closeTo(nu / 10, 4),
  });
});

test("counts that vary more than a geometric law end at ν = 0", () => {
  const counts = [0, 0, 0, 0, 0, 1, 0, 2, 30, 0, 7];
  const rate = 40 / 51;
  const fit = fitCmp(counts);
  expect(fit.logLikelihood).toBeCloseTo(40 * Math.log(rate) + 11 * Math.log(1 - rate), 8);
  expect(fit.coefficients[0].standardError).toBeCloseTo((1 - rate) / Math.sqrt(11 * rate), 5);
  expect(fit).toMatchObject({ converged: true, patterns: [{ dispersion: 0 }], tests: { wald: null } });
  expect(codes(fit)).toContain("boundary");
  expect(fitCmp(counts, { dispersion: 0 }).logLikelihood).toBeCloseTo(fit.logLikelihood, 8);
  const both = { y: [...counts, ...data.y], g: [...counts.map(() => "a"), ...data.y.map(() => "b")] };
  const joint = fitCmp(both, { response: "y", model: "g", dispersionModel: "g" });
  expect(joint.logLikelihood).toBeCloseTo(fit.logLikelihood + fitCmp(data.y).logLikelihood, 6);
});

test("infinite estimates are limits", () => {
  const bernoulli = fitCmp([0, 1, 1, 1]);
  expect(bernoulli.logLikelihood).toBeCloseTo(3 * Math.log(0.75) + Math.log(0.25), 9);
  expect(bernoulli.patterns[0].dispersion).toBe("Infinity");
  const fit = fitCmp({ y: [...data.y, 0, 0], g: [...data.y.map(() => 0), 1, 1] }, { response: "y", model: "g" });
  expect(fit.logLikelihood).toBeCloseTo(fitCmp(data.y).logLikelihood, 9);
  expect([fit.coefficients[1].estimate, ...codes(fit)]).toEqual(["-Infinity", "separation", "small-sample"]);
});

test("bad counts are refused", () => {
  expect(() => fitCmp([1, -2])).toThrow(/negative/);
  expect(() => fitCmp([1, 2.5])).toThrow(/whole/);
  expect(() => fitCmp([0, 0])).toThrow(/every count is 0/);
  expect(() => fitCmp([1, 2], { dispersion: -1 })).toThrow(/not negative/);
});
