import { sum } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { schoolSample } from "../fixtures/school-sample.js";
import { fitSurveyLoglinear, publishedTableTest, publishSurveyTable, surveyTable } from "../index.js";

const codes = ({ warnings }) => warnings.map(({ code }) => code);
const table = surveyTable(schoolSample(1500), {
  weights: "w",
  strata: "stratum",
  clusters: "psu",
  vars: ["a", "b", "c", "z"],
});
const { rows, eigenvalues, n } = publishSurveyTable(table);
const columns = { vars: ["a", "b", "c", "z"], count: "proportion", sampleSize: n };
const byEffects = { ...columns, designEffect: "designEffect" };

/** Every cell and the listed margins of a table, with one design effect for each margin. */
function printed(sizes, effects, share = () => 1) {
  const names = Object.keys(sizes);
  return Object.entries(effects).flatMap(([kept, deff]) =>
    names
      .reduce(
        (partial, name) =>
          partial.flatMap((row) =>
            kept.includes(name)
              ? Array.from({ length: sizes[name] }, (_, k) => ({ ...row, [name]: k }))
              : [{ ...row, [name]: "Total" }],
          ),
        [{}],
      )
      .map((row, i) => ({ ...row, count: share(i), deff })),
  );
}
const read = (data, model, more = {}) =>
  publishedTableTest(data, {
    vars: Object.keys(data[0]).slice(0, -2),
    count: "count",
    designEffect: "deff",
    sampleSize: 30000,
    model,
    ...more,
  });

describe("loglinear models", () => {
  test("the health survey's bounds, from section 2.2 of Rao and Scott (1987)", () => {
    // The paper's 1.39 is the mean design effect of the closed-form model with 15 df.
    const margins = { sda: 1.614, sd: 2, da: (39 * 1.614 - 9 * 2 + 4 * 2 - 15 * 1.39) / 19, d: 2 };
    const result = read(
      printed({ s: 2, d: 5, a: 4 }, margins, (i) => 10 + (i % 7)),
      "(s + d + a)^2",
    );
    expect([result.corrections.closedForm, result.corrections.cell, result.meanCellDesignEffect]).toBeNear([
      1.7375, 5.2455, 1.614,
    ]);
    expect(result).toMatchObject({
      correction: "closedForm",
      missingMargins: null,
      corrections: { direct: null, eigenvalue: null },
    });
    expect(result.closedFormModel).toBe("s*d + d*a");
  });

  test("the direct correction is the mean design effect from the full covariance, where the model fits exactly", () => {
    for (const model of ["a + b + c + z", "a*b + a*c + a*z", "a*b*c + c*z", "a*b + c*z"]) {
      const { probabilities, variables } = fitSurveyLoglinear(table, { model });
      const fitted = { proportions: probabilities, covariance: table.covariance, variables, n };
      const result = publishedTableTest(publishSurveyTable(fitted).rows, { ...byEffects, model });
      expect(result.corrections.direct).toBeNear(fitSurveyLoglinear(fitted, { model }).meanDesignEffect, 1e-8);
    }
  });

  test("every bound is at least the mean design effect, whichever margins are published", () => {
    const models = ["(a + b + c + z)^2", "a*b + b*c + c*z + z*a", "a*b + b*c + z", "a + b + c + z + score(a):score(c)"];
    const margins = fc.subarray(["ab", "ac", "az", "bc", "bz", "cz", "abc", "abz"]);
    fc.assert(
      fc.property(fc.constantFrom(...models), margins, fc.integer({ min: 1, max: 20 }), (model, listed, count) => {
        const { probabilities: proportions, variables } = fitSurveyLoglinear(table, { model });
        const fitted = { proportions, covariance: table.covariance, variables, n };
        const publication = publishSurveyTable(fitted, { margins: [..."abcz", ...listed.map((set) => [...set])] });
        const options = { model, against: "a*b*c + a*b*z + c*z" };
        const result = publishedTableTest(publication.rows, {
          ...byEffects,
          ...options,
          eigenvalues: publication.eigenvalues.slice(0, count),
        });
        const truth = fitSurveyLoglinear(fitted, options);
        for (const [ours, { meanDesignEffect }] of [
          [result, truth],
          [result.comparisons[0], truth.comparisons[0]],
        ]) {
          const bounds = Object.values(ours.corrections).filter((value) => value !== null);
          expect(bounds).toHaveLength(3);
          expect(Math.min(...bounds)).toBeGreaterThan(meanDesignEffect * (1 - 1e-9));
        }
      }),
      { numRuns: 25 },
    );
  });

  test("errors, design effects, scales and orders of rows agree", () => {
    const options = { model: "a*b + c + z", against: "a*b + c*z" };
    const plain = publishedTableTest(rows, { ...byEffects, ...options });
    const scaled = rows
      .map((row) => ({ ...row, proportion: 1000 * row.proportion, standardError: 1000 * row.standardError }))
      .reverse();
    const other = publishedTableTest(scaled, { ...columns, ...options, standardError: "standardError" });
    expect(other.comparisons[0].corrections.direct).toBeNear(plain.comparisons[0].corrections.direct, 1e-9);
    expect(other.tests.pearson.statistic).toBeNear(fitSurveyLoglinear(table, options).tests.pearson.statistic, 1e-9);
    expect(codes(other)).toContain("possibly-totals");
    expect(sum(eigenvalues) / 35).toBeNear(plain.meanCellDesignEffect, 1e-9);
  });

  test("missing and partly published margins are named", () => {
    const data = printed({ a: 2, b: 3, c: 2 }, { abc: 2, a: 2, b: 2, c: 2, bc: 2, ab: 2 }).slice(0, -1);
    const result = read(data, "a*b + b*c");
    expect(result).toMatchObject({ missingMargins: ["a:b"], closedFormModel: "a + b*c", correction: "closedForm" });
    expect(codes(result)).toEqual(["dropped-rows"]);
  });

  test("a negative direct correction gives way to a bound", () => {
    const result = read(printed({ a: 2, b: 2 }, { ab: 1, a: 2, b: 2 }), "a + b");
    expect([result.corrections.direct, result.correction, result.meanDesignEffect]).toEqual([null, "cell", 3]);
    expect(codes(result)).toEqual(["undefined-result"]);
  });

  test("scores that fill an interaction count as that interaction", () => {
    const result = read(printed({ a: 2, b: 2, c: 2 }, { abc: 2, ab: 2, c: 2 }), "a + b + c + score(a):score(b)");
    expect(result.corrections.direct).toBeNear(2);
  });

  test("beyond six variables the search is greedy, and finds a spanning tree of a cycle", () => {
    const names = [..."abcdefg"];
    const pairs = names.map((name, v) => name + names[(v + 1) % 7]);
    const effects = Object.fromEntries([names.join(""), ...names, ...pairs].map((set) => [set, 2]));
    const result = read(
      printed(Object.fromEntries(names.map((name) => [name, 2])), effects),
      pairs.map(([u, v]) => `${u}*${v}`).join(" + "),
    );
    expect(result.corrections.closedForm).toBeNear((2 * 114) / 113);
    expect(codes(result)).toEqual(["approximate"]);
  });

  const small = printed({ a: 2, b: 2 }, { ab: 2 });
  test.each([
    [small, { sampleSize: undefined }, /sampleSize/],
    [[...small, small[0]], {}, /twice/],
    [[...small, { ...small[0], a: 7, b: "*" }], {}, /in no cell/],
    [[{ ...small[0], deff: -1 }, ...small.slice(1)], {}, /row 1, column "deff".*negative/],
    [[{ ...small[0], deff: null }, ...small.slice(1)], {}, /design effect is missing/],
    [small, { model: "a*b" }, /saturated/],
    [small, { against: "a" }, /nested/],
  ])("bad input %# is refused", (data, more, message) => {
    expect(() => read(data, "a + b", more)).toThrow(message);
  });
});

describe("logit models", () => {
  const rates = {
    x: [1, 2, 3, 4, 5],
    rate: [0, 0.2, 0.25, 0.5, 0.55],
    size: [10, 20, 30, 20, 20],
    deff: [null, 1, 2, 3, 2],
  };
  const options = {
    response: "rate",
    weights: "size",
    designEffect: "deff",
    sampleSize: 200,
    model: "1",
    against: "x",
  };

  test("the bounds of section 3, with R's glm for the deviances and errors", () => {
    const result = publishedTableTest(rates, { ...options, eigenvalues: [2, 4] });
    const [{ corrections, tests }] = result.comparisons;
    expect([result.corrections.cell, result.corrections.eigenvalue, corrections.cell, corrections.eigenvalue]).toBeNear(
      [2.5, 2.5, 10, 4],
    );
    expect([result.tests.likelihoodRatio.statistic, tests.glimF.statistic]).toBeNear([34.21712058, 15.81616663], 1e-7);
    const slope = publishedTableTest(rates, { ...options, model: "x", against: undefined }).coefficients[1];
    expect([slope.estimate, slope.standardError]).toBeNear([0.7116658733, Math.SQRT2 * 0.1446920669], 1e-6);
  });

  test("standard errors give the same design effects", () => {
    const se = rates.rate.map((p, i) => Math.sqrt((rates.deff[i] * p * (1 - p)) / (2 * rates.size[i])));
    const result = publishedTableTest({ ...rates, se }, { ...options, designEffect: undefined, standardError: "se" });
    expect(result.meanCellDesignEffect).toBeNear(2);
  });

  test("percentages and separation are refused", () => {
    expect(() => publishedTableTest({ ...rates, rate: [0, 20, 25, 50, 55] }, options)).toThrow(/100/);
    expect(() => publishedTableTest({ ...rates, rate: [0, 0, 0.5, 1, 1] }, options)).toThrow(/separation/);
  });
});

test("with the design's df, the corrected statistic is also referred to F", () => {
  const sample = { a: [1, 1, 1, 1, 2, 2, 2, 2], b: [1, 1, 1, 2, 1, 2, 2, 2] };
  const { rows: printed, n: sampleSize, designDf } = publishSurveyTable(sample, { vars: ["a", "b"] });
  const options = { vars: ["a", "b"], count: "proportion", designEffect: "designEffect", sampleSize, model: "a + b" };
  const result = publishedTableTest(printed, { ...options, designDf });
  // X² = 2 and the design effect is 8/7; R's pf(1.75, 1, 7, lower.tail = FALSE).
  const { statistic, df, denominatorDf, pValue } = result.tests.pearsonFirstOrderF;
  expect([statistic, df, denominatorDf, pValue]).toBeNear([1.75, 1, 7, 0.22745281806], 1e-8);
  expect(result.warnings.map(({ code }) => code)).toContain("small-sample");
  expect(publishedTableTest(printed, options).tests).not.toHaveProperty("pearsonFirstOrderF");
});
