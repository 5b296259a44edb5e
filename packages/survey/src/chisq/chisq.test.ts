import { cholesky, diagonalMatrix, sandwich, solveLower, symmetricEigenvalues, transpose } from "@x/core";
import { expect, test } from "vitest";
import { schoolSample } from "../fixtures/school-sample.js";
import { surveyDesign, surveyGoodnessOfFitTest, surveyIndependenceTest, surveyTable } from "../index.js";

// Values that are written out come from R's survey package 4.1-1.
const data = schoolSample();
const clustered = { weights: "w", strata: "stratum", clusters: "psu" };
const design = surveyDesign(data, clustered);
const vars = ["a", "c"];
const codes = (result) => result.warnings.map(({ code }) => code);
const figures = ({ statistic, df, denominatorDf, pValue }) => [statistic, df, denominatorDf, pValue];
const pValues = ({ tests }) => Object.values(tests).map((each) => each?.pValue ?? null);

test("the tests of svychisq, for clusters, replicates and single rows", () => {
  const { tests } = surveyIndependenceTest(design, { vars });
  expect(figures(tests.pearsonF)).toBeNear([6.0733156433, 3.2812273779, 59.062092802, 0.00081182799916], 1e-9);
  expect(figures(tests.waldF)).toBeNear([7.1017350001, 4, 18, 0.0012933913499], 1e-9);
  expect(figures(tests.adjustedWald)).toBeNear([5.9181125001, 4, 15, 0.0045989383066], 1e-9);
  expect(tests.pearsonFirstOrder.pValue).toBeNear(6.9758886756e-5, 1e-9);
  const jackknife = surveyIndependenceTest(data, { ...clustered, replicateType: "jkn", vars }).tests;
  expect([jackknife.pearsonF.pValue, jackknife.waldF.pValue]).toBeNear([0.0008203369212, 0.0012933913499], 1e-9);
  const single = surveyIndependenceTest(schoolSample(3000, 500), { weights: "w", strata: "stratum", vars }).tests;
  expect([single.pearsonF.pValue, single.waldF.pValue]).toBeNear([3.8215048455e-7, 3.6583889e-7], 1e-8);
});

test("the table's shares and design effects", () => {
  const { withinRows, designEffects } = surveyIndependenceTest(design, { vars });
  expect(withinRows.standardErrors[0]).toBeNear([0.03175607149, 0.051186351506, 0.050767655066], 1e-9);
  expect(designEffects[0]).toBeNear([0.77705990089, 2.0134170354, 1.5236074146], 1e-9);
  const transposed = surveyIndependenceTest(design, { vars: ["c", "a"] });
  expect(transposed.withinColumns.lower.map(([first]) => first)).toBeNear(withinRows.lower[0], 1e-10);
});

test("with a multinomial covariance times d, every design effect is d", () => {
  const p = [0.1, 0.2, 0.15, 0.25, 0.05, 0.25];
  const covariance = p.map((a, i) => p.map((b, j) => (2.5 * ((i === j ? a : 0) - a * b)) / 200));
  const result = surveyIndependenceTest({ proportions: [p.slice(0, 3), p.slice(3)], covariance, n: 200 });
  expect(result.eigenvalues).toBeNear([2.5, 2.5], 1e-10);
  const { pearson, pearsonFirstOrder, pearsonWeightedSum, pearsonMarginal, pearsonF } = result.tests;
  expect([pearsonWeightedSum.pValue, pearsonMarginal.pValue]).toBeNear(
    [pearsonFirstOrder.pValue, Math.exp(-pearson.statistic / 5)],
    1e-9,
  );
  expect([pearsonF, codes(result)]).toEqual([null, ["undefined-result"]]);
});

test("with empty cells the design effects are those of the defining formula", () => {
  const subset = data.a.map((a, i) => !(a === 1 && data.c[i] === 2) && !(a === 3 && data.c[i] === 3));
  const { proportions: p, covariance, n } = surveyTable(design, { vars, subset });
  const contrasts = [1, 2].flatMap((i) =>
    [1, 2].flatMap((j) =>
      p.map((_, cell) => (cell === 0 || cell === 3 * i + j ? 1 : cell === j || cell === 3 * i ? -1 : 0)),
    ),
  );
  const reciprocals = p.map((share) => (share > 0 ? 1 / share : 0));
  const middle = sandwich(
    diagonalMatrix(reciprocals),
    Float64Array.from(covariance.flat(), (entry) => n * entry),
  );
  const [above, below] = [middle, diagonalMatrix(reciprocals)].map((matrix) =>
    sandwich(Float64Array.from(contrasts), matrix),
  );
  // Those of below⁻¹ above, by its symmetric form.
  const factor = cholesky(below);
  const symmetric = solveLower(factor, transpose(solveLower(factor, above), Math.sqrt(above.length)));
  expect(surveyIndependenceTest(design, { vars, subset }).eigenvalues).toBeNear(
    [...symmetricEigenvalues(symmetric)],
    1e-9,
  );
});

test("a loop of empty cells moves the evaluation to the null", () => {
  const a = data.pupil.map((id) => 1 + (Math.floor(id / 7) % 4));
  const rows = { ...data, a, c: a.map((level, i) => (level < 3 ? 0 : 2) + data.b[i]) };
  const result = surveyIndependenceTest(rows, { ...clustered, vars });
  expect([result.evaluateAt, codes(result)[0]]).toEqual(["null", "evaluated-at-null"]);
  expect(result.eigenvalues).toEqual(
    surveyIndependenceTest(rows, { ...clustered, vars, evaluateAt: "null" }).eigenvalues,
  );
});

test("fewer design df than table df leave no Wald test", () => {
  const result = surveyIndependenceTest(data, { weights: "w", clusters: "psu", vars });
  expect([result.tests.wald, result.eigenvalues[3], result.designDf]).toEqual([null, 0, 3]);
  expect(codes(result)).toEqual(["undefined-result", "few-clusters"]);
});

test("names and order of levels, the scale of weights and a stored table change nothing", () => {
  const expected = pValues(surveyIndependenceTest(design, { vars }));
  const rows = { ...data, w: data.w.map((w) => w * 1e6), a: data.a.map((a) => ["low", "mid", "high"][a - 1]) };
  expect(pValues(surveyIndependenceTest(rows, { ...clustered, vars, levels: { c: [3, 1, 2] } }))).toBeNear(
    expected,
    1e-9,
  );
  expect(pValues(surveyIndependenceTest(JSON.parse(JSON.stringify(surveyTable(design, { vars })))))).toBeNear(
    expected,
    1e-9,
  );
  const fit = surveyGoodnessOfFitTest(rows, {
    ...clustered,
    vars: "a",
    levels: { a: ["high", "low", "mid"] },
    expected: [3, 5, 2],
  });
  expect(pValues(fit)).toBeNear(
    pValues(surveyGoodnessOfFitTest(design, { vars: "a", expected: [0.5, 0.2, 0.3] })),
    1e-9,
  );
  expect(() => surveyGoodnessOfFitTest(rows, { vars: "a", expected: [5, 2, 3] })).toThrow(/`levels`/);
});

test("with two levels the corrected test of fit is the squared residual", () => {
  const { tests, residuals, proportions, standardErrors } = surveyGoodnessOfFitTest(design, {
    vars: "b",
    expected: [2, 3],
  });
  const z = (proportions[0] - 0.4) / standardErrors[0];
  expect([tests.pearsonF.statistic, tests.wald.statistic, residuals.adjusted[0]]).toBeNear([z * z, z * z, z], 1e-10);
  const column = surveyGoodnessOfFitTest(
    { ...data, share: data.b.map((b) => b + 1) },
    { ...clustered, vars: "b", expected: "share" },
  );
  expect(column.tests).toEqual(tests);
});

test("a level never seen stays in a test of fit, and leaves a test of independence", () => {
  const levels = { a: [1, 2, 3, 4] };
  const fit = surveyGoodnessOfFitTest(design, { vars: "a", levels });
  expect([fit.tests.pearson.df, fit.tests.wald, fit.residuals.adjusted[3]]).toEqual([3, null, null]);
  const result = surveyIndependenceTest(design, { vars, levels });
  expect([result.tests.pearson.df, codes(result)]).toEqual([4, ["empty-levels", "small-sample"]]);
});

test("bad input", () => {
  expect(() => surveyIndependenceTest(design, { vars, subset: data.a.map((a) => a === 1) })).toThrow(
    /"a" has only the level/,
  );
  expect(() => surveyIndependenceTest(design, { vars: "a" })).toThrow(/two variables/);
  expect(() => surveyIndependenceTest(design, { vars, subset: data.psu.map((psu) => psu === 1) })).toThrow(
    /0 degrees of freedom/,
  );
  expect(() => surveyGoodnessOfFitTest(design, { vars: "a", expected: [1, 1] })).toThrow(/`expected`.*3 levels/);
  expect(() => surveyGoodnessOfFitTest(design, { vars: "a", expected: [1, 1, 0] })).toThrow(/positive/);
  expect(() => surveyGoodnessOfFitTest(data, { strata: "stratum", vars: "stratum" })).toThrow(
    /every design effect is 0/,
  );
  const given = { proportions: [0.5, 0.5], n: 9 };
  expect(() =>
    surveyGoodnessOfFitTest({
      ...given,
      covariance: [
        [1, 0.5],
        [0, 1],
      ],
    }),
  ).toThrow(/not symmetric/);
  expect(() =>
    surveyGoodnessOfFitTest({
      ...given,
      covariance: [
        [1, 2],
        [2, 1],
      ],
    }),
  ).toThrow(/negative eigenvalue/);
  expect(() =>
    surveyGoodnessOfFitTest({
      ...given,
      proportions: [50, 50],
      covariance: [
        [1, 0],
        [0, 1],
      ],
    }),
  ).toThrow(/sum to 1/);
});

test("few design df are warned of until the Wald test's size, by Hotelling's law, falls to 6.5%", () => {
  // On 1 df that size is P(|t| > 1.96): 0.0657 at 18 df and 0.0648 at 19.
  const table = {
    proportions: [0.6, 0.4],
    covariance: [
      [0.005, -0.005],
      [-0.005, 0.005],
    ],
    n: 100,
  };
  expect([18, 19].map((designDf) => codes(surveyGoodnessOfFitTest({ ...table, designDf })))).toEqual([
    ["small-sample"],
    [],
  ]);
});
