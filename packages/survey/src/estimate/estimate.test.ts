import { expect, test } from "vitest";
import { schoolSample } from "../fixtures/school-sample.js";
import { surveyContrast, surveyDesign, surveyEstimate } from "../index.js";

// Values that are written out come from R's survey package 4.1-1.
const data = schoolSample();
const clustered = { weights: "w", strata: "stratum", clusters: "psu" };
const design = surveyDesign(data, clustered);
const codes = (result) => result.warnings.map(({ code }) => code);
const pick = ({ estimates }, ...fields) => fields.flatMap((field) => estimates.map((each) => each[field]));

test("means and totals, with design effects", () => {
  const mean = surveyEstimate(design, { column: "y" });
  expect(pick(mean, "estimate", "standardError", "designEffect", "lower", "upper")).toBeNear(
    [31.920192797, 0.90459701624, 7.0862808171, 30.019704988, 33.820680606],
    1e-9,
  );
  expect(codes(mean)).toEqual(["dropped-rows"]);
  const sum = surveyEstimate(design, { column: "y", statistic: "total" });
  expect(pick(sum, "estimate", "standardError", "designEffect")).toBeNear(
    [150663.31, 6507.6746463, 16.461739457],
    1e-9,
  );
  const counts = surveyEstimate(design, { column: "a", factors: "a", statistic: "total" });
  expect(pick(counts, "standardError", "designEffect")).toBeNear(
    [173.52329335, 122.92409582, 168.95462902, 1.790779928, 1.1814126283, 1.9113250784],
    1e-9,
  );
  expect(pick(counts, "term")).toEqual(["a=1", "a=2", "a=3"]);
});

test("domains covary, and a contrast uses it", () => {
  const result = surveyEstimate(design, { column: "z", by: "a" });
  expect(result.covariance[0]).toBeNear([0.0028412649017, 0.00090489048754, 0.0015596283448], 1e-9);
  const contrast = surveyContrast(JSON.parse(JSON.stringify(result)), { contrast: { 1: 1, 3: -1 } });
  expect([contrast.estimate, contrast.standardError, contrast.tests.t.df]).toBeNear(
    [0.037376853026, 0.057114151675, 18],
    1e-9,
  );
  expect(() => surveyContrast(result, { contrast: { 4: 1 } })).toThrow(/no estimate/);
  expect(() => surveyContrast(surveyEstimate(design, { column: "a", factors: "a" }), { contrast: [1, 1, 1] })).toThrow(
    /no sampling variance/,
  );
});

test("intervals for proportions, on each domain's own df", () => {
  const { estimates } = surveyEstimate(design, { column: "z", statistic: "proportion", by: ["a", "b"] });
  const one = estimates.find(({ group, term }) => group === "3:1" && term === "z=1");
  expect([one.lower, one.upper, one.df]).toBeNear([0.26384973191, 0.56769055132, 17], 1e-9);
  expect([one.domain, one.unreliable]).toEqual([{ a: "3", b: "1" }, true]);
  const [, whole] = surveyEstimate(design, {
    column: "z",
    statistic: "proportion",
    interval: "korn-graubard",
  }).estimates;
  expect([whole.lower, whole.upper, whole.unreliable]).toBeNear([0.33453354608, 0.53221236473, false], 1e-9);
});

test("a proportion of 0 has Clopper and Pearson's limits, and no df gives no limits", () => {
  const rows = { y: ["no", "no", "no", "no", "yes"], group: [1, 1, 1, 1, 2] };
  const result = surveyEstimate(rows, { column: "y", by: "group" });
  expect(pick(result, "lower", "upper")).toBeNear(
    [0.025 ** 0.25, 0, null, null, 1, 1 - 0.025 ** 0.25, null, null],
    1e-10,
  );
  expect(codes(result)).toEqual(["undefined-result", "boundary", "unreliable"]);
});

test("quantiles with Woodruff's limits", () => {
  const result = surveyEstimate(design, { column: "y", statistic: "quantile", quantiles: [0.25, 0.9] });
  expect(pick(result, "estimate", "lower", "upper", "standardError")).toBeNear(
    [27.23, 40.03, 24.3, 39.13, 29.54, 41.36, 1.2470714999, 0.53071935971],
    1e-9,
  );
  const median = surveyEstimate(data, { ...clustered, replicateType: "jkn", column: "x", statistic: "quantile" });
  expect(pick(median, "estimate", "lower", "upper")).toEqual([4.32, 3.87, 4.77]);
  const tenths = { y: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10], w: new Array(10).fill(0.1) };
  const exact = surveyEstimate(tenths, {
    column: "y",
    weights: "w",
    statistic: "quantile",
    quantiles: [0, 0.3, 0.8, 1],
  });
  expect(pick(exact, "estimate")).toEqual([1, 3, 8, 10]);
  expect([exact.estimates[2].upper, codes(exact)]).toEqual([null, ["undefined-result", "boundary"]]);
});

test("direct standardisation", () => {
  const standardize = { a: [5, 3, 2] };
  expect(pick(surveyEstimate(design, { column: "x", by: "b", standardize }), "estimate", "standardError")).toBeNear(
    [4.4027897431, 4.2649244451, 0.15464550219, 0.17347780147],
    1e-9,
  );
  for (const replicateType of [undefined, "jkn"]) {
    const options = { ...clustered, replicateType, column: "z", standardize };
    const [mean, shares] = [
      surveyEstimate(data, options),
      surveyEstimate(data, { ...options, statistic: "proportion" }),
    ];
    expect(shares.estimates[1].standardError).toBeNear(mean.estimates[0].standardError, 1e-10);
  }
  const subset = data.a.map((a, i) => a < 3 || data.b[i] === 1);
  const lacking = surveyEstimate(design, { column: "x", by: "b", standardize, subset });
  expect([lacking.estimates[1].estimate, lacking.covariance[0][1], codes(lacking)]).toEqual([
    null,
    null,
    ["undefined-result"],
  ]);
});

test("values near 1e9 keep their digits, and a constant has no error", () => {
  for (const [rows, options] of [
    [data, clustered],
    [schoolSample(3000), { strata: "stratum" }],
    [data, { ...clustered, replicateType: "jkn" }],
  ]) {
    const [plain, shifted] = [0, 2 ** 30].map((shift) =>
      surveyEstimate({ ...rows, y: rows.a.map((a) => a + shift) }, { ...options, column: "y" }),
    );
    expect(pick(shifted, "standardError", "designEffect")).toBeNear(
      pick(plain, "standardError", "designEffect"),
      1e-11,
    );
  }
  const constant = surveyEstimate({ ...data, y: data.w.map(() => 0.1) }, { ...clustered, column: "y" });
  expect(pick(constant, "estimate", "standardError", "designEffect")).toEqual([0.1, 0, null]);
});

test("many domains get the errors that each gets alone, whichever way the variances are summed", () => {
  const rows = schoolSample(4000);
  for (const [count, poststratify] of [
    [110, undefined],
    [110, { b: [1, 2], total: [7, 9] }],
    [400, undefined],
  ]) {
    const area = rows.w.map((_, i) => Math.floor(i / 7) % count);
    const options = { weights: "w", strata: "stratum", poststratify, column: "a", statistic: "proportion" };
    const all = surveyEstimate({ ...rows, area }, { ...options, by: "area" });
    const alone = surveyEstimate(rows, { ...options, subset: area.map((each) => each === 5) });
    expect(pick(all, "standardError").slice(15, 18)).toBeNear(pick(alone, "standardError"), 1e-9);
    expect(all.covariance === null).toBe(count === 400);
  }
});

test.each([
  [{ column: "nope" }, /no column "nope"/],
  [{ column: "y", statistic: "ratio" }, /`denominator`/],
  [{ column: "y", denominator: "x" }, /goes only with/],
  [{ column: "y", quantiles: 0.5 }, /goes only with/],
  [{ column: "y", statistic: "quantile", quantiles: 50 }, /at most 1/],
  [{ column: "y", standardize: { a: [1, 1] } }, /3 levels/],
  [{ column: "y", levels: { a: [1, 2, 3] } }, /not a categorical/],
  [{ column: "y", subset: data.y.map((y) => y === null) }, /No row is left/],
])("bad request %#", (options, message) => {
  expect(() => surveyEstimate(design, options)).toThrow(message);
});

test("an interval is doubted where the values are too skewed for their number, or do not vary", () => {
  const warned = (y, options) => codes(surveyEstimate({ y }, { column: "y", ...options }));
  const ones = (count, length) => Array.from({ length }, (_, i) => Number(i < count));
  // A share of 0.1 has a squared skewness of 64/9, which asks for 206 rows.
  for (const statistic of ["mean", "total"]) {
    expect([ones(20, 200), ones(21, 210), ones(0, 210)].map((y) => warned(y, { statistic }))).toEqual([
      ["small-sample"],
      [],
      ["boundary"],
    ]);
  }
  expect(warned(ones(20, 200), { statistic: "total", factors: "y" })).toEqual(["small-sample"]);
});

test("values whose squares would overflow are refused", () => {
  expect(() => surveyEstimate({ y: [1, 2e160, 3] }, { column: "y" })).toThrow(/too large for a variance/);
  expect(
    surveyEstimate({ y: [1e15, 3e15], w: [1e15, 1e15] }, { column: "y", weights: "w" }).estimates[0].standardError,
  ).toBeNear(1e15);
});

test("one who asks for the median is sent to the quantile", () => {
  expect(() => surveyEstimate({ y: [1, 2] }, { column: "y", statistic: "median" })).toThrow(/"quantile"/);
});
