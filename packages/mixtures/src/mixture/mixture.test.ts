import { RandomStream } from "@x/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { classifyByMixture, fitMixture, toDistribution } from "../index.js";
import { faithful, iris, waiting } from "./fixtures/datasets.js";

const QUICK = { interval: "none", grid: 0 } as const;
const fit = (data, options = {}) => fitMixture<never>(data, { ...QUICK, ...options });
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const field = ({ components }, name) => components.map((component) => component[name]);
const draw = (n, seed, one) => {
  const random = new RandomStream(seed);
  return Array.from({ length: n }, () => one(random));
};
const normal = (x, mean, sd) => Math.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * Math.sqrt(2 * Math.PI));

/** One step of textbook EM for model V, with the log likelihood before it. */
function plainStep(values, components) {
  const terms = values.map((x) => components.map(({ weight, mean, sd }) => weight * normal(x, mean, sd)));
  const totals = terms.map((row) => row.reduce((a, b) => a + b));
  const next = components.map((_, k) => {
    const total = (f) => values.reduce((sum, x, i) => sum + (f(x) * terms[i][k]) / totals[i], 0);
    const size = total(() => 1);
    const mean = total((x) => x) / size;
    return { weight: size / values.length, mean, sd: Math.sqrt(total((x) => (x - mean) ** 2) / size) };
  });
  return { next, logLikelihood: totals.reduce((sum, total) => sum + Math.log(total), 0) };
}

describe("against mclust 6.0.0, run to a tolerance of 1e-14", () => {
  it("chooses two components of equal variance for the waiting times", () => {
    const result = fit(waiting, { components: [1, 2, 3, 4], at: [55, 67, 80] });
    expect(result.covarianceModel).toBe("E");
    expect([result.logLikelihood, result.bic, result.aic]).toBeNear(
      [-1034.00176036, 2090.42672898, 2076.00352072],
      1e-10,
    );
    expect(result.icl).toBeNear(2099.59157778, 1e-6);
    expect(field(result, "mean")).toBeNear([54.613625929, 80.0903033361], 1e-6);
    expect(result.density).toBeNear([0.0244797518922, 0.00625724278954, 0.0434422376037], 1e-5);
    expect(result.candidates).toHaveLength(8);
  });

  it("reaches the maximum under each of the 14 models on iris", () => {
    // mclust stalls at 605.18 for VVE; direct maximisation reaches a log likelihood of −244.57.
    const bics = [1123.41, 1012.24, 1042.97, 956.28, 1007.31, 857.55, 688.1, 656.33, 657.23, 604.39, 644.6, 561.73];
    const { candidates, covarianceModel } = fit(iris, { components: 2 });
    expect(candidates.map(({ bic }) => bic)).toBeNear([...bics, 658.33, 574.02], 0, 0.011);
    expect(covarianceModel).toBe("VEV");
  });

  it("does at least as well as its one start with more components", () => {
    const { candidates } = fit(iris, { components: 4, covarianceModel: ["EII", "EVE", "VVV"] });
    [893.61, 705.54, 630.6].forEach((bic, m) => {
      expect(candidates[m].bic).toBeLessThan(bic);
    });
  });

  it.each([
    ["E", -1034.033644],
    ["V", -1034.093922],
    ["VII", -1709.58083],
    ["VVI", -1229.21569],
    ["EEE", -1140.260935],
    ["VVV", -1130.509264],
  ])("finds the posterior mode of %s under the conjugate prior", (covarianceModel, logLikelihood) => {
    const data = covarianceModel.length === 1 ? waiting : faithful;
    expect(fit(data, { components: 2, covarianceModel, prior: "conjugate" }).logLikelihood).toBeNear(
      logLikelihood,
      1e-8,
    );
  });

  it("gives outliers to the noise", () => {
    const outliers = [0, 7, 1, 6, 3].map((x, i) => [x, [100, 40, 20, 120, 130][i]]);
    const result = fit([...faithful, ...outliers], {
      components: 2,
      covarianceModel: "VVV",
      noise: true,
      classify: true,
    });
    expect(result.logLikelihood).toBeNear(-1187.266095, 1e-9);
    expect(result.noise).toEqual({ weight: expect.closeTo(0.0233055, 6), lower: [0, 20], upper: [7, 130] });
    expect(result.parameterCount).toBe(13);
    expect(result.classification.classes.slice(-5)).toEqual([0, 0, 0, 0, 0]);
    expect(classifyByMixture(result, [[50, 500]]).classes).toEqual([0]);
  });
});

describe("convergence", () => {
  it("reaches the limit of plain EM where components overlap", () => {
    const values = draw(300, 5, (random) => (random.uniform() < 0.7 ? random.normal() : 2.2 + 1.2 * random.normal()));
    const result = fit(values, { components: 2, covarianceModel: "V" });
    let step = plainStep(values, result.components);
    expect(result.logLikelihood).toBeNear(step.logLikelihood, 1e-12);
    for (let i = 0; i < 500; i++) step = plainStep(values, step.next);
    expect(step.logLikelihood - result.logLikelihood).toBeLessThan(1e-7);
  });

  it("finishes on all rows after exploring on bins", () => {
    const values = draw(7000, 2, (random) => (random.uniform() < 0.75 ? random.normal() : 1.5 + random.normal() / 3));
    const result = fit(values, { components: [1, 2, 3] });
    const { next, logLikelihood } = plainStep(values, result.components);
    expect(result.logLikelihood).toBeNear(logLikelihood, 1e-12);
    expect(field(result, "sd")).toBeNear(field({ components: next }, "sd"), 1e-6);
    expect(field(result, "mean")).toBeNear([0, 1.5], 0, 0.06);
  });

  it("finds a small far group through the subsample", () => {
    const rows = draw(6000, 3, (random) => [random.normal(), random.normal()]);
    const far = draw(6, 4, (random) => [30 + random.normal(), random.normal()]);
    const result = fit([...rows, ...far], { components: 2, covarianceModel: "EII" });
    expect(field(result, "weight")).toBeNear([6000 / 6006, 6 / 6006], 1e-9);
  });
});

describe("invariance", () => {
  const base = fit(waiting, { components: [2, 3] });

  it("changes only the units under x → a + bx", () => {
    const change = fc.tuple(fc.constantFrom(0, -3, 1e9), fc.constantFrom(1e-7, -1, 2.5, 1e12));
    const property = fc.property(change, ([shift, b]) => {
      const moved = fit(
        waiting.map((x) => b * (shift + x)),
        { components: [2, 3] },
      );
      const bics = moved.candidates.map(({ bic }) => bic - 2 * 272 * Math.log(Math.abs(b)));
      expect(bics).toBeNear(
        base.candidates.map(({ bic }) => bic),
        0,
        1e-4,
      );
    });
    fc.assert(property, { numRuns: 6 });
  });

  it("ignores the order of rows and columns", () => {
    const options = { components: 4, covarianceModel: ["VEI", "VVV"] };
    const turned = iris.map(([a, b, c, d]) => [c, a, d, b]).reverse();
    expect(fit(turned, options).candidates).toEqual(fit(iris, options).candidates);
  });

  it("takes counts as repeated rows, and weights by their ratios", () => {
    const x = [...new Set(waiting)];
    const n = x.map((value) => waiting.filter((other) => other === value).length);
    expect(fit({ x, n }, { count: "n", components: [2, 3] }).candidates).toEqual(base.candidates);
    const weighted = fit(x, { weights: n.map((count) => count / 7), components: 2, covarianceModel: "E" });
    expect(field(weighted, "mean")).toBeNear(field(base, "mean"), 1e-6);
    expect(weighted.bic).toBeNear(-2 * weighted.logLikelihood + 4 * Math.log(weighted.effectiveN));
  });

  it("gives the same result whatever order the parts run in", () => {
    const scheduler = (job, finished) => {
      for (let part = job.partCount - 1; part >= 0; part--) finished(part, structuredClone(job.run(part)));
    };
    const options = { components: [1, 2], covarianceModel: ["VVE", "EEV"] };
    expect(fit(faithful, { ...options, scheduler })).toEqual(fit(faithful, options));
  });
});

describe("labels, starts and classes", () => {
  const species = iris.map((_, i) => ["setosa", "versicolor", "virginica"][Math.floor(i / 50)]);

  it("gives the class means when every label is known", () => {
    const result = fit(iris, { labels: species, components: 3, covarianceModel: "VVV" });
    expect(field(result, "label")).toEqual(["setosa", "versicolor", "virginica"]);
    expect(field(result, "mean")[1]).toBeNear([5.936, 2.77, 4.26, 1.326]);
  });

  it("keeps a labelled row in its class, and learns the rest", () => {
    const labels = species.map((name, i) => (i % 10 === 0 ? name : null));
    const { classification } = fit(iris, { labels, components: 3, covarianceModel: "EEE", classify: true });
    expect(classification.probabilities[70]).toEqual([0, 1, 0]);
    expect(classification.classes.filter((k, i) => k !== 1 + Math.floor(i / 50)).length).toBeLessThan(6);
  });

  it("climbs from a given start alone", () => {
    const values = [-10, 0, 11].flatMap((centre, k) => draw(30, k, (random) => centre + random.normal()));
    const startAt = (...means) => ({ covarianceModel: "V", start: means.map((mean) => ({ weight: 1, mean, sd: 3 })) });
    expect(field(fit(values, startAt(-10, 5)), "mean")).toBeNear([-10, 5.5], 0, 1);
    expect(field(fit(values, startAt(-5, 11)), "mean")).toBeNear([-5, 11], 0, 1);
  });

  it("classifies new rows by Bayes's rule, also from JSON and with gaps", () => {
    const columns = { a: faithful.map(([a]) => a), b: waiting };
    const saved = JSON.parse(
      JSON.stringify(fit(columns, { columns: ["a", "b"], components: 2, covarianceModel: "VVV" })),
    );
    const terms = saved.components.map(
      ({ weight, mean, covariance }) => weight * normal(66, mean[1], covariance[1][1] ** 0.5),
    );
    const { rows, probabilities, uncertainties } = classifyByMixture(saved, { b: [null, 66], a: [null, null] });
    expect(rows).toEqual([2]);
    expect(probabilities[0]).toBeNear(terms.map((term) => term / (terms[0] + terms[1])));
    expect(uncertainties[0]).toBeNear(Math.min(...probabilities[0]));
    expect(() => classifyByMixture(saved, [1, 2])).toThrow(/2 columns/);
  });
});

describe("awkward data", () => {
  it.each([1e5, 1e30])("is not broken by one value of %d", (wild) => {
    const result = fit([...waiting, wild], { components: [1, 2, 3] });
    // The wild value has a component of its own, and lowers the common variance by one part in 273.
    expect(field(result, "mean")).toBeNear([54.6136, 80.0903, wild], 1e-4);
    expect(codes(result)).toContain("unreliable");
    expect(toDistribution(result).cdf(1000)).toBeNear(272 / 273);
  });

  it("lists degenerate candidates with a reason, and the prior rescues them", () => {
    const values = [...new Array(40).fill(0), ...draw(40, 1, (random) => 8 + random.normal())];
    const result = fit(values, { components: 2 });
    expect(result.candidates[1]).toMatchObject({
      covarianceModel: "V",
      bic: null,
      reason: expect.stringMatching(/collapsed/),
    });
    expect(codes(result)).toEqual(["heavy-ties"]);
    expect(() => fit(values, { components: 2, covarianceModel: "V" })).toThrow(/`prior` to conjugate/);
    expect(fit(values, { components: 2, covarianceModel: "V", prior: "conjugate" }).components[0].weight).toBeNear(
      0.5,
      1e-6,
    );
  });

  it("can give half the data to the noise", () => {
    const values = [0, 1e4].flatMap((centre) => draw(40, centre, (random) => centre + random.normal()));
    expect(fit(values, { components: 1, noise: true }).noise.weight).toBeNear(0.5, 0.01);
  });

  it("keeps to diagonal models for collinear columns", () => {
    const rows = waiting.map((x) => [x, 2 * x + 1]);
    const result = fit(rows, { components: 2 });
    expect(result.candidates).toHaveLength(6);
    expect(codes(result)).toEqual(["candidate-skipped"]);
    expect(() => fit(rows, { covarianceModel: "EEE" })).toThrow(/collinear/);
  });

  it("warns at the end of a range, of a trimmed range and of needless noise", () => {
    expect(codes(fit(waiting, { components: [1, 2] }))).toEqual(["components-at-limit"]);
    expect(codes(fit([1, 2, 4], { components: [1, 5] }))).toEqual(["candidate-skipped"]);
    const apart = [0, 50].flatMap((centre) => draw(50, centre, (random) => centre + random.normal()));
    const clean = fitMixture(apart, { components: 2, covarianceModel: "V", noise: true });
    expect(codes(clean)).toEqual(["boundary"]);
    expect(clean.logLikelihood).toBeNear(fit(apart, { components: 2, covarianceModel: "V" }).logLikelihood, 0, 1e-6);
  });

  it.each([
    [[2, 2, 2], {}, /constant/],
    [[1, 2, 3], { components: 4 }, /components/],
    [[1, 2, 3], { components: 1.5 }, /whole/],
    [[1, 2, 3], { covarianceModel: "VVV" }, /dimension/],
    [faithful, { covarianceModel: "VVX" }, /VVX/],
    [[1, 2, 3], { criterion: "dic" }, /criterion/],
    [[1, 2, 3], { labels: ["a"] }, /3 rows/],
    [[1, 2, 3], { labels: ["a", "b", null], components: 1 }, /known labels/],
    [[1, 2, 3], { start: [{ weight: 1, mean: 0, sd: 0 }] }, /start\[0\].sd/],
    [faithful, { start: [{ weight: 1, mean: [0, 0], covariance: [[1], [1]] }] }, /another size/],
  ])("refuses bad input %#", (data, options, message) => {
    expect(() => fit(data, options)).toThrow(message);
  });
});
