import fc from "fast-check";
import { expect, test } from "vitest";
import { schoolSample } from "../fixtures/school-sample.js";
import { surveyDesign, surveyEstimate } from "../index.js";

// Values that are written out come from R's survey package 4.1-1.
const data = schoolSample();
const clustered = { weights: "w", strata: "stratum", clusters: "psu" };
const twoStage = { strata: "stratum", clusters: ["psu", "pupil"], fpc: ["psuCount", "pupilCount"] };
const poststratify = { c: [1, 2, 3], total: [3000, 1500, 1000] };
const codes = (result) => result.warnings.map(({ code }) => code);
const errors = (rows, options) => surveyEstimate(rows, options).estimates.map((each) => each.standardError);
const filter = (rows, keep) =>
  Object.fromEntries(Object.entries(rows).map(([name, column]) => [name, column.filter((_, i) => keep(i))]));
const total = (values) => values.reduce((a, b) => a + b, 0);
const lonely = filter(data, (i) => data.stratum[i] > 2 || data.psu[i] === 1);

test("two stages with finite populations, and weights from the fractions", () => {
  const [sum] = surveyEstimate(data, { ...twoStage, column: "y", statistic: "total" }).estimates;
  expect([sum.estimate, sum.standardError]).toBeNear([1032549.9433, 35001.324624], 1e-9);
  expect(errors(data, { ...twoStage, column: "y", statistic: "ratio", denominator: "x" })).toBeNear(
    [0.072137000138],
    1e-9,
  );
  const shares = { ...data, psuCount: data.psuCount.map((count) => 4 / count) };
  expect(errors(shares, { ...twoStage, column: "y", statistic: "total" })).toBeNear([35001.324624], 1e-9);
});

test("post-strata, linearised and in each replicate", () => {
  expect(errors(data, { ...clustered, poststratify, column: "x", by: "b", statistic: "total" })).toBeNear(
    [746.4815111, 949.42221673],
    1e-9,
  );
  expect(errors(data, { ...twoStage, poststratify, column: "x" })).toBeNear([0.1379789824], 1e-9);
  expect(errors(data, { ...clustered, poststratify, replicateType: "jkn", column: "x", by: "b" })).toBeNear(
    [0.1753993237, 0.20070440223],
    1e-9,
  );
  expect(errors(data, { ...clustered, poststratify, column: "c", statistic: "proportion" })).toEqual([0, 0, 0]);
});

test("as many PSUs as rows", () => {
  const design = { weights: "w", strata: "stratum", column: "a", statistic: "proportion" };
  const big = schoolSample(3000, 500);
  expect(errors(big, { ...design, by: "b" })).toBeNear(
    [0.013339475817, 0.013190320409, 0.013425927336, 0.013426336828, 0.013136269549, 0.013186330325],
    1e-9,
  );
  expect(errors(big, { ...design, poststratify })).toBeNear([0.0098535125636, 0.010059846651, 0.010280196422], 1e-9);
});

test("the jackknife", () => {
  const ratio = { ...clustered, replicateType: "jkn", column: "z", statistic: "ratio", denominator: "x" };
  expect(errors(data, ratio)).toBeNear([0.0087346241711], 1e-9);
  expect(errors(data, { ...ratio, replicateCenter: "mean" })).toBeNear([0.0087345861822], 1e-9);
  expect(errors(data, { ...clustered, replicateType: "jkn", fpc: "psuCount", column: "x" })).toBeNear(
    [0.13014912889],
    1e-9,
  );
});

test("for a total, half-samples give the linearised variance and the bootstrap comes near it", () => {
  const [pairs, options] = [schoolSample(360, 2), { ...clustered, column: "x", by: "a", statistic: "total" }];
  const { covariance } = surveyEstimate(pairs, options);
  expect(surveyEstimate(pairs, { ...options, replicateType: "brr" }).covariance).toBeNear(covariance, 1e-10);
  expect(surveyEstimate(pairs, { ...options, replicateType: "fay", fay: 0.3 }).covariance).toBeNear(covariance, 1e-10);
  // The Monte Carlo error of a standard error from 5000 replicates is 1%.
  expect(errors(data, { ...options, replicateType: "bootstrap", resamples: 5000 })).toBeNear(
    errors(data, options),
    0.04,
  );
});

test("supplied replicates follow the coefficient of their type, negative weights included", () => {
  const rows = { y: [1, 2, 4], w: [1, 1, 1], w1: [2, 1, -1], w2: [0, 2, 1], w3: [1, 1, 2], wx: [9, 9, 9] };
  const squares = total([0, 8, 11].map((value) => (value - 7) ** 2));
  const options = { column: "y", statistic: "total", weights: "w", replicates: "w" };
  const coefficients = { jk1: 2 / 3, jk2: 1, brr: 1 / 3, bootstrap: 1 / 2, "successive-difference": 4 / 3 };
  for (const [replicateType, c] of Object.entries(coefficients)) {
    expect(errors(rows, { ...options, replicateType })).toBeNear([Math.sqrt(c * squares)]);
  }
  expect(errors(rows, { ...options, replicateType: "fay", fay: 0.5 })).toBeNear([Math.sqrt((4 / 3) * squares)]);
  const jkn = surveyEstimate(rows, { ...options, replicateType: "jkn", replicateScales: [1, 2, 3] });
  expect([jkn.estimates[0].standardError ** 2, jkn.designDf]).toBeNear([49 + 2 + 48, 2]);
  expect(codes(jkn)).toEqual(["approximate", "small-sample"]);
  const multipliers = { ...rows, w: [50, 50, 50] };
  expect(codes(surveyEstimate(multipliers, { ...options, replicateType: "brr" }))).toEqual([
    "unreliable",
    "small-sample",
  ]);
});

test("a replicate without the domain is left out", () => {
  const subset = data.w.map((_, i) => data.stratum[i] === 1 && data.psu[i] === 2);
  expect(codes(surveyEstimate(data, { ...clustered, replicateType: "jkn", column: "x", subset }))).toContain(
    "dropped-replicates",
  );
});

test("lonely PSUs", () => {
  const rules = { certainty: 0.18029974217, remove: 0.18029974217, average: 0.22082118453, adjust: 0.19110586784 };
  for (const [lonelyPsu, error] of Object.entries(rules)) {
    expect(errors(lonely, { ...clustered, column: "x", lonelyPsu })).toBeNear([error], 1e-9);
  }
  expect(() => errors(lonely, { ...clustered, column: "x" })).toThrow(/"1", "2".*`lonelyPsu`/);
  expect(errors(lonely, { ...clustered, column: "x", subset: lonely.stratum.map((h) => h > 2) })[0]).toBeGreaterThan(0);
  expect(errors(lonely, { ...clustered, column: "x", by: "stratum", lonelyPsu: "average" })[0]).toBeNull();
});

/** The variance of a total, straight from its definition. */
function plainVariance(rows, scores, isUsed, rule) {
  const strata = [...new Set(rows.stratum.filter((_, i) => isUsed[i]))].map((h) =>
    [...new Set(rows.psu.filter((_, i) => rows.stratum[i] === h))].map((psu) =>
      total(scores.filter((_, i) => isUsed[i] && rows.stratum[i] === h && rows.psu[i] === psu)),
    ),
  );
  const grand = total(strata.flat()) / strata.flat().length;
  const alone = strata.filter((psus) => psus.length === 1);
  const spread = (psus) =>
    (psus.length / (psus.length - 1)) * total(psus.map((t) => (t - total(psus) / psus.length) ** 2));
  const within = total(strata.filter((psus) => psus.length > 1).map(spread));
  if (rule === "adjust") return within + total(alone.map(([t]) => (t - grand) ** 2));
  return rule === "average" ? (within * strata.length) / (strata.length - alone.length) : within;
}

test("every domain's variance is that of the definition, under each rule", () => {
  const [small, rule] = [fc.integer({ min: 1, max: 4 }), fc.constantFrom("certainty", "average", "adjust")];
  const row = fc.record({ stratum: small, psu: small, group: small, w: fc.nat(5), y: fc.option(fc.nat(50)) });
  const property = fc.property(fc.array(row, { minLength: 12, maxLength: 60 }), rule, (records, lonelyPsu) => {
    const rows = Object.fromEntries(
      Object.keys(records[0]).map((name) => [name, records.map((record) => record[name])]),
    );
    const options = { ...clustered, column: "y", by: "group", statistic: "total", lonelyPsu };
    for (const { group, standardError } of surveyEstimate(records, options).estimates) {
      const isUsed = records.map((record) => record.group === Number(group) && record.w > 0 && record.y !== null);
      const expected = plainVariance(
        rows,
        records.map(({ w, y }) => w * y),
        isUsed,
        lonelyPsu,
      );
      expect(standardError === null ? null : standardError ** 2).toBeNear(
        Number.isNaN(expected) ? null : expected,
        1e-10,
        1e-9,
      );
    }
  });
  fc.assert(property, { numRuns: 200 });
});

test("the order of rows, the kind of ids and the scale of weights do not matter", () => {
  const options = { ...clustered, column: "y", by: "a" };
  const reversed = Object.fromEntries(Object.entries(data).map(([name, column]) => [name, column.toReversed()]));
  const renamed = {
    ...data,
    stratum: data.stratum.map((h) => `s${h}`),
    psu: data.psu.map((psu) => psu * 1e9 + 0.5),
    w: data.w.map((w) => w * 1e-7),
  };
  for (const rows of [reversed, renamed]) expect(errors(rows, options)).toBeNear(errors(data, options), 1e-11);
});

test("a user's own scores and statistic", () => {
  const subset = data.b.map((b) => b === 1);
  const options = { ...clustered, poststratify, subset };
  const design = surveyDesign(data, options);
  const scores = design.weights().map((w, i) => w * data.x[i]);
  expect(design.variance(scores).standardErrors).toBeNear([746.4815111], 1e-9);
  const mean = (weights) => total(weights.map((w, i) => w * data.x[i])) / total(weights);
  const jackknife = surveyDesign(data, { ...clustered, poststratify, replicateType: "jkn" }).subset(subset);
  expect(jackknife.withReplicates(mean).standardErrors).toBeNear([0.1753993237], 1e-9);
  expect(() => design.withReplicates(mean)).toThrow(/no replicates/);
  expect(() => surveyEstimate(design, { column: "x", weights: "w" })).toThrow(/already made/);
});

test("a row without weight may lack its ids", () => {
  const rows = { w: [1, 2, null, 0, 3], psu: [1, 2, null, null, 3], y: [1, 2, 3, 4, 5] };
  const result = surveyEstimate(rows, { column: "y", weights: "w", clusters: "psu" });
  expect([result.n, result.designDf, result.design.zeroWeightCount, codes(result)]).toEqual([
    3,
    2,
    2,
    ["dropped-rows", "small-sample"],
  ]);
});

test.each([
  [{ w: [1, -2, 1] }, { weights: "w" }, /row 2, column "w".*negative/],
  [{ w: [1, Infinity] }, { weights: "w" }, /infinite/],
  [{ s: [1, null] }, { strata: "s" }, /row 2.*stratum is missing/],
  [{ p: ["a", null] }, { clusters: "p" }, /PSU is missing/],
  [{ f: [9, 8] }, { fpc: "f" }, /varies/],
  [{ f: [2, 2, 2] }, { fpc: "f" }, /below the 3/],
  [{ w: [1], r1: [1] }, { weights: "w", replicates: "r", replicateType: "brr" }, /matches 1/],
  [{ w: [1], r1: [1], r2: [null] }, { weights: "w", replicates: "r", replicateType: "brr" }, /"r2".*missing/],
  [{ w: [1] }, { weights: "w", replicates: "r", strata: "w" }, /`strata` does not go/],
  [{ w: [1, 1] }, { replicateType: "fay" }, /`fay`/],
  [{ w: [1, 1, 1] }, { replicateType: "brr" }, /two PSUs/],
  [{ keep: [0, null] }, { subset: "keep" }, /empty/],
  [{ keep: [1, 2] }, { subset: "keep" }, /true or false/],
  [{ c: [1, 2] }, { poststratify }, /"3".*no row/],
  [{ c: [1, 2, 3, 4] }, { poststratify }, /"4".*no total/],
  [{ c: [] }, {}, /no rows/],
])("bad design %#", (rows, options, message) => {
  expect(() => surveyDesign(rows, options)).toThrow(message);
});
