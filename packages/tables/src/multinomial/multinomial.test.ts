import { chiSquaredUpper, logFactorial, numericHessian, numericJacobian, RandomStream, solveLinear } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createLink, LINK_NAMES } from "./links.js";
import { fitMultinomial } from "./multinomial.js";

// Made-up data.
const x = [-1.5, -1, -0.5, 0, 0.5, 1, 1.5, 2, -0.8, 0.3];
const data = {
  x,
  g: [..."ababababab"],
  a: [5, 3, 2, 1, 1, 0, 1, 0, 1, 2],
  b: [2, 2, 3, 1, 2, 1, 0, 1, 0, 1],
  c: [1, 0, 1, 2, 2, 1, 2, 0, 0, 3],
  d: [0, 1, 1, 0, 3, 3, 4, 2, 0, 1],
};
const counts = ["a", "b", "c", "d"];
const fit = (options = {}, more = {}) => fitMultinomial({ ...data, ...more }, { counts, model: "x + g", ...options });
const total = (list) => list.reduce((a, b) => a + b, 0);
const term = (result, name) => result.coefficients.find((coefficient) => coefficient.term === name);
const codes = (result) => result.warnings.map(({ code }) => code);

describe("the fit", () => {
  // R VGAM: the log-likelihood, the first intercept, and the first slope of x with its standard error. Its cumulative
  // slopes have the other sign, and its cloglog on the reversed categories is loglog.
  test.each([
    [{ link: "baseline" }, -27.383488694, -0.050019279, 0.537941255, 0.443862526],
    [{ link: "cumulative-logit" }, -27.222153154, -1.163851446, 1.184327772, 0.284663283],
    [{ link: "cumulative-probit" }, -27.448130583, -0.662143795, 0.682502129, 0.158764543],
    [{ link: "cumulative-cloglog" }, -27.629637112, -1.200148441, 0.735169228, 0.177990243],
    [{ link: "cumulative-loglog" }, -29.007701711, undefined, 0.652209332, 0.17140299],
    [{ link: "cumulative-cauchit" }, -27.399854851, -1.254012684, 1.193759592, 0.359016632],
    [{ link: "adjacent" }, -27.470296827, 0.045608893, 0.61111263, 0.169886277],
    [{ link: "continuation" }, -27.28722042, 1.05478166, 0.979141205, 0.240589109],
    [{ link: "adjacent", nonparallel: "x" }, -27.426498742, 0.018468555, 0.557179675, 0.434939389],
  ])("agrees with VGAM: %o", (options, logLikelihood, intercept, slope, error) => {
    const result = fit(options);
    expect(result.converged).toBe(true);
    expect(result.logLikelihood).toBeCloseTo(logLikelihood, 8);
    if (intercept) expect(result.coefficients[0].estimate).toBeCloseTo(intercept, 5);
    expect(result.coefficients[3].estimate).toBeCloseTo(slope, 5);
    expect(result.coefficients[3].standardError).toBeCloseTo(error, 5);
    expect(total(result.leverages)).toBeCloseTo(result.parameterCount, 9);
    expect(JSON.parse(JSON.stringify(result))).toEqual(result);
  });

  test("does not depend on a covariate's origin or unit", () => {
    const change = fc.tuple(
      fc.constantFrom(...LINK_NAMES),
      fc.integer({ min: -9, max: 9 }),
      fc.integer({ min: -1e6, max: 1e6 }),
    );
    const holds = ([link, power, shift]) => {
      const [plain, moved] = [x, x.map((v) => (v + shift) * 10 ** power)].map((v) =>
        fit({ link, model: "x*g" }, { x: v }),
      );
      expect(moved.tests.standardizedPearson.z).toBeCloseTo(plain.tests.standardizedPearson.z, 5);
      expect(moved.coefficients.at(-1).estimate * 10 ** power).toBeCloseTo(plain.coefficients.at(-1).estimate, 5);
    };
    fc.assert(fc.property(change, holds), { seed: 1, numRuns: 30 });
  });

  test("takes calendar years with their squares and cubes", () => {
    const powers = (t) => ({ t, t2: t.map((v) => v * v), t3: t.map((v) => v ** 3) });
    const [near, far] = [0, 2000].map((origin) => fit({ model: "t + t2 + t3" }, powers(x.map((v) => origin + 10 * v))));
    expect(far.logLikelihood).toBeCloseTo(near.logLikelihood, 6);
    expect(term(far, "t3@d").standardError / term(near, "t3@d").standardError).toBeCloseTo(1, 5);
  });

  test("a covariate that varies as x times the category's rank is the adjacent model", () => {
    const more = { x2: x.map((v) => 2 * v), x3: x.map((v) => 3 * v) };
    const varying = fit({ model: "1", varying: { v: [0, "x", "x2", "x3"], one: [0, 1, 1, 1] } }, more);
    const adjacent = fit({ model: "x", link: "adjacent" });
    expect(term(varying, "v").standardError).toBeCloseTo(term(adjacent, "x").standardError, 7);
    expect(varying.tests.standardizedPearson.mean).toBeCloseTo(adjacent.tests.standardizedPearson.mean, 6);
    expect(term(varying, "one").estimate).toBeNull();
  });

  test("a model with no coefficients has equal probabilities", () => {
    const result = fitMultinomial(
      [
        [3, 1],
        [2, 2],
      ],
      { model: "0" },
    );
    expect(result.tests.pearson).toMatchObject({ statistic: 1, df: 2 });
    expect(result.logLikelihood).toBeCloseTo(Math.log(24 / 256), 12);
  });

  test("records are grouped, and repeated rows are not merged", () => {
    const records = x.flatMap((v, i) => counts.flatMap((y) => Array(data[y][i]).fill({ x: v, g: data.g[i], y })));
    const grouped = fitMultinomial(records, { response: "y", model: "x + g" });
    expect(grouped.tests.score.statistic).toBeCloseTo(fit().tests.score.statistic, 8);
    expect(fitMultinomial(records, { response: "y", model: "g" }).groupCount).toBe(2);
    expect(fitMultinomial(records, { response: "y", model: "g", vars: ["x", "y"] }).groupCount).toBe(10);
    expect(() => fitMultinomial(records, { response: "y", link: "adjacent" })).toThrow(/`levels`/);
    const twice = fit({ count: "n" }, { n: x.map(() => 2) });
    expect(twice.groupCount).toBe(20);
    expect(twice.logLikelihood).toBeCloseTo(2 * -27.383488694, 7);
  });
});

describe("the tests", () => {
  test.each(LINK_NAMES)("leverages and the moments of X² agree with numerical derivatives: %s", (link) => {
    const result = fit({ link, model: "x" });
    const beta = Float64Array.from(result.coefficients, ({ estimate }) => estimate);
    const sizes = result.observed.map(total);
    const inverse = createLink(link, 4);
    const means = (b) =>
      Float64Array.from(
        x.flatMap((v, i) => {
          const slope = (j) => (link === "baseline" ? b[3 + j] : link.startsWith("cumulative") ? -b[3] : b[3]);
          inverse.evaluate(
            Float64Array.from([0, 1, 2], (j) => b[j] + slope(j) * v),
            null,
          );
          return Array.from(inverse.probabilities, (share) => share * sizes[i]);
        }),
      );
    const [q, mu, jacobian] = [beta.length, Array.from(means(beta)), numericJacobian(means, beta)];
    const square = (entry) => new Float64Array(q * q).map((_, k) => entry(Math.floor(k / q), k % q));
    const d = (cell, a) => jacobian[cell * q + a];
    const V = solveLinear(
      square((a, b) => total(mu.map((m, k) => (d(k, a) * d(k, b)) / m))),
      square((a, b) => +(a === b)),
    );
    const trace = (entry) => total(square(entry).map((value, k) => value * V[k]));
    const c = mu.map((m, k) => 1 / m - 4 / sizes[k >> 2]);
    const r = mu.map((m, k) => c[k] - trace((a, b) => d(k, a) * total(c.map((v, l) => v * d(l, b)))) / m);
    const ell = mu.map((m, k) => trace((a, b) => d(k, a) * d(k, b)) / m);
    const bends = mu.map((_, k) => total(numericHessian((b) => means(b)[k], beta).map((value, l) => value * V[l])));
    const { modifiedPearson: modified, standardizedPearson: ordinary } = result.tests;
    expect(result.leverages[0]).toBeCloseTo(total(ell.slice(0, 4)), 6);
    expect(modified.mean).toBeCloseTo(30 - q + total(ell.map((v, k) => v / sizes[k >> 2])), 6);
    expect(ordinary.mean).toBeCloseTo(modified.mean - total(r.map((v, k) => v * (bends[k] - ell[k] / 2))), 4);
    expect(ordinary.variance).toBeCloseTo(modified.variance + total(r.map((v, k) => mu[k] * v * v)), 4);
  });

  test("with no coefficients, the cumulants and the score's variance are those of full enumeration", () => {
    const outcomes = (m) =>
      Array.from({ length: m + 1 }, (_, a) => Array.from({ length: m - a + 1 }, (_, b) => [a, b, m - a - b])).flat();
    const chance = (y) => Math.exp(logFactorial(total(y)) - total(y.map(logFactorial))) / 3 ** total(y);
    // A fixed third row keeps all the categories in; it shifts the mean only.
    const runs = outcomes(2).flatMap((y) =>
      outcomes(4).map((z) => ({
        weight: chance(y) * chance(z),
        ...fitMultinomial([y, z, [1, 0, 0], [0, 1, 0], [0, 0, 1]], { model: "0" }).tests,
      })),
    );
    const expectation = (value) => total(runs.map((run) => run.weight * value(run)));
    for (const name of ["modifiedPearson", "standardizedPearson"]) {
      const moments = [1, 2, 3].map((power) => expectation((run) => run[name].z ** power));
      expect(moments).toEqual([0, 1, runs[0][name].skewness].map((value) => expect.closeTo(value, 10)));
    }
    expect(expectation(({ score }) => score.statistic ** 2)).toBeCloseTo(1, 10);
  });

  test("the corrections follow their definitions", () => {
    const { tests, observed, fitted, leverages, residuals } = fit();
    const gaps = total(observed.flat().map((y, k) => y / fitted.flat()[k] - 1));
    expect(tests.modifiedPearson.statistic).toBeCloseTo(tests.pearson.statistic - gaps, 9);
    expect(tests.correctedPearson.variance / tests.modifiedPearson.variance).toBeCloseTo(1 - 9 / 30, 12);
    const { z, skewness, pValue, edgeworthPValue } = tests.correctedPearson;
    expect(edgeworthPValue).toBeCloseTo(
      pValue + ((z * z - 1) * skewness * Math.exp((-z * z) / 2)) / (6 * Math.sqrt(2 * Math.PI)),
      12,
    );
    const sizes = observed.map(total);
    const bias =
      total(sizes.map((m, i) => (m - 1) * leverages[i])) / (2 * Math.sqrt(1.5 * total(sizes.map((m) => m * (m - 1)))));
    expect(tests.correctedScore.statistic - tests.score.statistic).toBeCloseTo(bias, 10);
    expect(residuals.modifiedPearson[8]).toBeNull();
  });

  test("with one factor, the test of parallel slopes is Pearson's X² of the pooled table", () => {
    const pooled = { g: ["u", "v"], a: [10, 6], b: [7, 5], c: [6, 6], d: [8, 9] };
    const { tests } = fitMultinomial(pooled, { counts, model: "g", link: "cumulative-probit" });
    expect(tests.parallel).toMatchObject({ statistic: expect.closeTo(tests.pearson.statistic, 9), df: 2 });
    expect(fit().tests.parallel).toBeNull();
  });

  test("nested models are compared by their likelihoods", () => {
    const small = fit({ model: "g", against: ["g + x"] });
    const statistic = 2 * (-27.383488694 - small.logLikelihood);
    const expected = {
      statistic: expect.closeTo(statistic, 7),
      df: 3,
      pValue: expect.closeTo(chiSquaredUpper(statistic, 3), 9),
    };
    expect(small.comparisons[0].tests.likelihoodRatio).toEqual(expected);
  });

  test("resampled p-values approach the exact one, and repeat", () => {
    // With equal probabilities, X² reaches 4 only if both groups of two are pure: a chance of 1/4.
    const run = () =>
      fitMultinomial(
        [
          [2, 0],
          [0, 2],
        ],
        { model: "0", resamples: 2000, seed: 3 },
      ).tests;
    const { parallel, ...tests } = run();
    for (const { resampledPValue } of Object.values(tests)) expect(Math.abs(resampledPValue - 0.25)).toBeLessThan(0.04);
    expect(run()).toEqual({ parallel, ...tests });
  });
});

describe("awkward data", () => {
  const sites = { g: [..."nnss"], a: [5, 4, 6, 2], b: [3, 4, 3, 5], c: [2, 1, 0, 0] };
  const three = ["a", "b", "c"];

  test.each(LINK_NAMES)("separation gives the pooled shares in the limit: %s", (link) => {
    const result = fitMultinomial(sites, {
      counts: three,
      model: "g",
      link,
      nonparallel: link === "baseline" ? undefined : "g",
    });
    expect(codes(result)).toEqual(["separation"]);
    expect(result.fitted[2]).toEqual([expect.closeTo(4.5, 6), expect.closeTo(4.5, 6), 0]);
    expect(result.coefficients.map(({ estimate }) => Number.isFinite(estimate))).toEqual([true, true, true, false]);
    expect(result.coefficients[3]).toMatchObject({ estimate: "-Infinity", standardError: null });
    expect(result.tests.correctedPearson).toBeNull();
  });

  test("coefficients that stay finite keep their standard errors", () => {
    const { estimate, standardError } = term(fitMultinomial(sites, { counts: three, model: "g" }), "g=s@b");
    expect(estimate).toBeCloseTo(Math.log(9 / 7), 7);
    expect(standardError).toBeCloseTo(Math.sqrt(1 / 9 + 1 / 7 + 1 / 8 + 1 / 8), 7);
  });

  test.each(LINK_NAMES)("complete separation has a likelihood of 1: %s", (link) => {
    const random = new RandomStream(2);
    const records = Array.from({ length: 150 }, () => [random.normal(), random.normal()]).map(([u, v]) => ({
      u,
      v,
      y: (u + v > -1) + (u + v > 1),
    }));
    const result = fitMultinomial(records, { response: "y", model: "u + v", link });
    expect(result.logLikelihood).toBeCloseTo(0, 9);
    expect(result.coefficients.at(-1).estimate).toBe("Infinity");
  });

  test("a tiny fitted count is not separation", () => {
    const result = fitMultinomial(
      { x: [0, 1, 2, 60], a: [8, 5, 2, 0], b: [2, 5, 8, 3] },
      { counts: ["a", "b"], model: "x" },
    );
    expect(codes(result)).not.toContain("separation");
    expect(result.coefficients[1].estimate).toBeCloseTo(Math.log(4), 7);
  });

  test("a maximum where cumulative curves touch is reached", () => {
    const gapped = { ...sites, b: sites.c, c: sites.b };
    const result = fitMultinomial(gapped, { counts: three, model: "g", link: "cumulative-logit", nonparallel: "g" });
    expect(codes(result)).toEqual(["boundary"]);
    expect(result.fitted[2]).toEqual([4.5, 0, 4.5].map((value) => expect.closeTo(value, 6)));
  });

  test("what does not exist is null, with a warning", () => {
    const aliased = fit({ model: "x + g + w" }, { w: x.map((v) => 3 * v + 1000) });
    expect([term(aliased, "w@b").estimate, aliased.parameterCount, codes(aliased)[0]]).toEqual([null, 9, "aliased"]);
    const singles = fitMultinomial({ x, y: [0, 1, 0, 2, 1, 0, 2, 1, 2, 1] }, { response: "y", model: "x" });
    expect(singles.tests).toMatchObject({
      modifiedPearson: null,
      correctedScore: null,
      standardizedPearson: { df: null },
    });
    expect(codes(singles)).toContain("undefined-result");
    const saturated = fitMultinomial([[3, 4, 5]]);
    expect(saturated.tests).toMatchObject({ pearson: { df: 0, pValue: null }, standardizedPearson: null });
  });

  test.each([
    [{ link: "probit" }, /`link`/],
    [{ nonparallel: "x" }, /ordered links/],
    [{ link: "adjacent", model: "x", nonparallel: "g" }, /lacks/],
    [{ link: "cumulative-logit", model: "0 + x" }, /intercepts/],
    [{ link: "adjacent", varying: { v: [0, 1, 2, 3] } }, /baseline link only/],
    [{ varying: { v: [0, 1] } }, /4 categories/],
    [{ varying: { v: [0, 1, 2, "g"] } }, /categorical/],
    [{ varying: { v: "x" } }, /a list/],
    [{ against: "x" }, /not nested/],
  ])("refuses %o", (options, message) => expect(() => fit(options)).toThrow(message));
});

describe("doubts about the tests", () => {
  test("an Edgeworth value that no law could give is withheld", () => {
    const far = { x: [0, 1, 2, 20], a: [8, 5, 2, 0], b: [2, 5, 8, 3] };
    const { correctedPearson } = fitMultinomial(far, { counts: ["a", "b"], model: "x" }).tests;
    expect(Math.abs(correctedPearson.z)).toBeLessThan(1);
    expect(correctedPearson.skewness).toBeGreaterThan(100);
    expect(correctedPearson.edgeworthPValue).toBeNull();
  });

  test("small counts, and many coefficients for the groups, each have a warning", () => {
    expect(codes(fit())).toEqual(expect.arrayContaining(["sparse", "small-sample"]));
    const large = Object.fromEntries(counts.map((name) => [name, data[name].map((count) => 50 + count)]));
    expect(codes(fit({ model: "1" }, large))).toEqual([]);
  });
});
