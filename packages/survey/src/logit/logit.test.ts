import { expect, test } from "vitest";
import { schoolSample } from "../fixtures/school-sample.js";
import { fitSurveyLogit, predictSurveyLogit, surveyDesign, surveyEstimate, surveyLogitWaldTest } from "../index.js";

// Values that are written out come from R's survey package 4.1-1, with svyglm run to full convergence.
const data = schoolSample();
const clustered = { weights: "w", strata: "stratum", clusters: "psu" };
const design = surveyDesign(data, clustered);
const base = { response: "z", factors: ["a", "b"] };
const codes = (result) => result.warnings.map(({ code }) => code);
const pick = ({ coefficients }, field) => coefficients.map((each) => each[field]);
const total = (values) => values.reduce((a, b) => a + b, 0);

test.each([
  [data, clustered, -2.6275984728, [0.608348836, 0.2541559439], 0.88855961783],
  [
    data,
    { strata: "stratum", clusters: ["psu", "pupil"], fpc: ["psuCount", "pupilCount"] },
    -2.2912001986,
    [0.59663811378, 0.21919146868],
    0.91721732752,
  ],
  [data, { ...clustered, replicateType: "jkn" }, -2.6275984728, [0.61981476953, 0.26593824621], 0.89096836107],
  [
    schoolSample(3000, 500),
    { weights: "w", strata: "stratum" },
    -2.3794893319,
    [0.2146765084, 0.069879775495],
    0.14636161584,
  ],
])("units agree with svyglm %#", (rows, options, intercept, errors, pValue) => {
  const fit = fitSurveyLogit(rows, { ...options, ...base, model: "x*b + a" });
  expect(fit.coefficients[0].estimate).toBeNear(intercept, 1e-9);
  expect([fit.coefficients[0].standardError, fit.coefficients[5].standardError]).toBeNear(errors, 1e-7);
  expect(fit.termTests.find(({ term }) => term === "a").pValue).toBeNear(pValue, 1e-7);
});

test("nested tests, hypotheses and predictions", () => {
  const [{ tests, eigenvalues }] = fitSurveyLogit(design, { ...base, model: "x", against: "x + a" }).comparisons;
  expect([tests.waldF.statistic, tests.waldF.denominatorDf]).toBeNear([0.016686959807, 15], 1e-7);
  expect([tests.likelihoodRatio.statistic, ...eigenvalues]).toBeNear(
    [0.024161942581, 0.87491363953, 0.64293742548],
    1e-7,
  );
  const stored = JSON.parse(JSON.stringify(fitSurveyLogit(design, { ...base, model: "x + a" })));
  expect(surveyLogitWaldTest(stored, { contrasts: [{ "a=2": 1 }, [0, 0, 1, -1]] }).tests.waldF.pValue).toBeNear(
    0.98346972588,
    1e-8,
  );
  const [{ probability, standardError }] = predictSurveyLogit(stored, [{ x: 3, a: 2 }]).predictions;
  expect([probability, standardError]).toBeNear([0.24743984955, 0.046382045587], 1e-7);
});

test("nesting goes by column spaces, and all models use the same rows", () => {
  const rows = { ...data, score: data.a };
  const fit = fitSurveyLogit(rows, { ...clustered, ...base, model: "score", against: ["a", "a + y"] });
  expect(fit.comparisons.map(({ model, tests }) => [model, tests.wald.df])).toEqual([
    ["score", 1],
    ["a", 1],
  ]);
  expect(fit.n).toBe(data.y.filter((y) => y !== null).length);
  for (const against of ["a", "b + x + y"]) {
    expect(() => fitSurveyLogit(design, { ...base, model: "a", against })).toThrow(/not nested/);
  }
});

test.each([
  ["a + b", "a2 + a3 + b2"],
  ["b + a*x", "b2 + a2 + a3 + x + a2:x + a3:x"],
])("the factors of %s, which share a pass, fit as their indicators do", (model, spelt) => {
  const indicator = (column, level) => column.map((value) => Number(value === level));
  const rows = { ...data, a2: indicator(data.a, 2), a3: indicator(data.a, 3), b2: indicator(data.b, 2) };
  for (const replicateType of [undefined, "jkn"]) {
    const [shared, plain] = [model, spelt].map((each) =>
      fitSurveyLogit(rows, { ...clustered, ...base, replicateType, model: each }),
    );
    for (const field of ["estimate", "standardError"]) expect(pick(shared, field)).toBeNear(pick(plain, field), 1e-8);
  }
});

test("a cubic in calendar years fits as its centred form does", () => {
  const t = data.x.map((x) => Math.round(3 * x) - 12);
  const [plain, years] = [0, 2010].map((origin) => {
    const powers = Object.fromEntries([1, 2, 3].map((k) => [`t${k}`, t.map((each) => (each + origin) ** k)]));
    const fit = fitSurveyLogit({ ...data, ...powers }, { ...clustered, ...base, model: "a + t1 + t2 + t3" });
    const [at] = predictSurveyLogit(fit, [
      { a: 1, t1: origin + 2, t2: (origin + 2) ** 2, t3: (origin + 2) ** 3 },
    ]).predictions;
    return [fit.coefficients[5].estimate, fit.coefficients[5].standardError, at.probability, at.standardError];
  });
  expect(years).toBeNear(plain, 1e-6);
});

test("aliased columns are null, and change nothing else", () => {
  const rows = {
    ...data,
    score: data.a.map((a) => a + 1000),
    twice: data.x.map((x) => 2 * x + 0.1),
    near: data.a.map((a, i) => a + data.y[i] / 1e4),
  };
  const fit = fitSurveyLogit(rows, { ...clustered, ...base, model: "a + x + score + twice + near" });
  const plain = fitSurveyLogit(rows, { ...clustered, ...base, model: "a + x + near" });
  expect(pick(fit, "standardError")).toBeNear(pick(plain, "standardError").toSpliced(4, 0, null, null), 1e-6);
  expect(codes(fit)).toContain("aliased");
});

test("a large sample starts from a part of itself and still solves the score equations", () => {
  const rows = schoolSample(52_000);
  const [intercept, slope] = pick(fitSurveyLogit(rows, { ...clustered, response: "z", model: "x" }), "estimate");
  const residuals = rows.z.map((z, i) => rows.w[i] * (z - 1 / (1 + Math.exp(-intercept - slope * rows.x[i]))));
  expect([total(residuals), total(residuals.map((r, i) => r * rows.x[i]))]).toBeNear([0, 0], 0, 1e-10 * total(rows.w));
});

test("separation is refused by name, and an outlier is not taken for it", () => {
  const fit = (changes, model) => fitSurveyLogit({ ...data, ...changes }, { ...clustered, ...base, model });
  expect(() => fit({ z: data.z.map((z, i) => (data.a[i] === 2 ? 0 : z)) }, "x + a + b")).toThrow(
    /separation.*first: "a=2"\./,
  );
  expect(() => fit({ z: data.z.map((z, i) => (data.a[i] === 1 ? 1 : z)) }, "x + a")).toThrow(
    /separation.*first: "a=\d", "a=\d"\./,
  );
  expect(() => fit({ z: data.x.map((x) => Number(x > 4)) }, "a + x")).toThrow(/separation.*first: "x"/);
  const row = data.z.indexOf(1);
  const without = fit({ x: data.x.with(row, null) }, "x");
  expect(pick(fit({ x: data.x.with(row, 1e6) }, "x"), "estimate")).toBeNear(pick(without, "estimate"), 1e-9);
});

test("a replicate that loses a level is left out", () => {
  const rare = data.psu.map((psu, i) => Number(psu === 1 && data.stratum[i] === 3));
  const fit = fitSurveyLogit(
    { ...data, rare },
    { ...clustered, replicateType: "jkn", response: "z", model: "x + rare" },
  );
  expect(fit.warnings).toEqual([{ code: "dropped-replicates", message: expect.stringMatching(/^1 of 24/) }]);
});

test("the residual df", () => {
  const few = { weights: "w", clusters: "psu", ...base };
  expect(fitSurveyLogit(data, { ...few, model: "a" }).residualDf).toBe(1);
  expect(fitSurveyLogit(data, { ...few, model: "a", residualDf: "design" }).residualDf).toBe(3);
  const fit = fitSurveyLogit(data, { ...few, model: "a + b" });
  expect([fit.residualDf, codes(fit)]).toEqual([3, ["design-df-used", "small-sample"]]);
});

const byCell = { ...base, vars: ["a", "b"] };
const means = surveyEstimate(design, { column: "z", by: ["a", "b"] });
const cellFit = fitSurveyLogit(design, { ...byCell, model: "a + b" });
const cells = { a: [1, 1, 2, 2, 3, 3], b: [1, 2, 1, 2, 1, 2], z: cellFit.proportions, size: cellFit.shares };
const given = { ...base, weights: "size", covariance: means.covariance, sampleSize: 360, designDf: 18 };

test("cells have the coefficients of units, and given rates the results of records", () => {
  expect(pick(cellFit, "estimate")).toBeNear(
    pick(fitSurveyLogit(design, { ...base, model: "a + b" }), "estimate"),
    1e-9,
  );
  const fit = fitSurveyLogit(cells, { ...given, model: "a + b" });
  expect([fit.tests.pearsonF.pValue, fit.tests.wald.statistic, fit.standardErrors]).toBeNear(
    [cellFit.tests.pearsonF.pValue, cellFit.tests.wald.statistic, cellFit.standardErrors],
    1e-9,
  );
  expect(total(fit.leverages)).toBeNear(4);
});

test("with a binomial covariance times d, the classical results come back scaled by d", () => {
  const f = cellFit.probabilities;
  const covariance = f.map((p, i) => f.map((_, j) => (i === j ? (3 * p * (1 - p)) / (360 * cells.size[i]) : 0)));
  const fit = fitSurveyLogit(cells, { ...given, covariance, model: "a + b" });
  expect(fit.eigenvalues).toBeNear([3, 3], 1e-9);
  expect(fit.residuals.adjusted).toBeNear(
    fit.residuals.pearson.map((r, i) => r / Math.sqrt(1 - fit.leverages[i])),
    1e-9,
  );
  // With one df, every standardised gap between two fits is close to the root of the Wald statistic.
  const [{ eigenvalues, tests, residuals }] = fitSurveyLogit(cells, {
    ...given,
    covariance,
    model: "a",
    against: "a + b",
  }).comparisons;
  expect(eigenvalues).toBeNear([3], 1e-9);
  expect(residuals.adjusted.map(Math.abs)).toBeNear(
    f.map(() => Math.sqrt(tests.wald.statistic)),
    0.1,
  );
});

test("influence is a refit without the cell", () => {
  const drop = (list) => list.toSpliced(2, 1);
  const others = Object.fromEntries(Object.entries(cells).map(([name, column]) => [name, drop(column)]));
  const sampleSize = 360 * total(others.size);
  const refit = fitSurveyLogit(others, {
    ...given,
    covariance: drop(means.covariance).map(drop),
    sampleSize,
    model: "a + b",
  });
  const shifts = cellFit.coefficients.map(
    ({ estimate, standardError }, j) => (estimate - refit.coefficients[j].estimate) / standardError,
  );
  expect(cellFit.influence.coefficients[2]).toBeNear(shifts, 1e-8);
  const fall = cellFit.tests.likelihoodRatio.statistic - refit.tests.likelihoodRatio.statistic;
  expect(cellFit.influence.goodnessOfFit[2]).toBeNear(fall / cellFit.meanDesignEffect, 1e-8);
});

test("a saturated model returns the rates, and a rate of 0 leaves no Wald test", () => {
  const saturated = fitSurveyLogit(design, { ...byCell, model: "a*b" });
  expect(saturated.standardErrors).toBeNear(
    means.estimates.map((each) => each.standardError),
    1e-9,
  );
  expect([saturated.tests, saturated.influence.fitted[0], saturated.residuals.adjusted[0]]).toEqual([null, null, null]);
  const fit = fitSurveyLogit({ ...cells, z: cells.z.with(0, 0) }, { ...given, model: "a + b" });
  expect([fit.tests.wald, fit.influence.fitted[1], codes(fit)]).toEqual([
    null,
    null,
    ["undefined-result", "small-sample", "unreliable"],
  ]);
});

test("bad input", () => {
  expect(() => fitSurveyLogit(design, { response: "b", model: "x" })).toThrow(/`event`/);
  expect(fitSurveyLogit(design, { response: "c", event: 2, model: "x" }).eventCount).toBe(
    data.c.filter((c) => c === 2).length,
  );
  expect(() => fitSurveyLogit(design, { response: "z", model: "x", subset: "z" })).toThrow(/constant/);
  expect(() => fitSurveyLogit(design, { response: "z", model: "x + z" })).toThrow(/also in a model/);
  expect(() => fitSurveyLogit(design, { ...byCell, model: "x" })).toThrow(/varies within the cell/);
  expect(() => fitSurveyLogit({ ...cells, z: cells.z.with(1, 40) }, { ...given, model: "a" })).toThrow(/row 2.*by 100/);
  expect(() => fitSurveyLogit(cells, { ...given, covariance: [[1]], model: "a" })).toThrow(/covariance.*6 cells/);
});
