import { logistic } from "@x/core";
import { fitSquareTable, type SquareModel, type SquareTableOptions } from "@x/tables";
import { pValuesOf } from "../models/p-values.js";
import { drawRows } from "../models/product-table.js";
import type { Simulation, Study } from "../study.js";

const SHARES = [0.3, 0.3, 0.2, 0.2];
const SIZES = [200, 3000] as const;

/** The cells of a 4 × 4 table: a symmetric one, with each pair divided as `above` says for i < j. */
function cellsOf(above: (i: number, j: number) => number, agreement: number): number[] {
  return SHARES.flatMap((down, i) =>
    SHARES.map((across, j) => down * across * (i === j ? agreement : 2 * (i < j ? above(i, j) : 1 - above(j, i)))),
  );
}

const quasi =
  (a: readonly number[], t: number) =>
  (i: number, j: number): number =>
    (1 + a[i] - t * a[j]) / (2 + (1 - t) * (a[i] + a[j]));

function study(
  model: SquareModel,
  above: (i: number, j: number) => number,
  truths: readonly number[],
  t?: number,
): Study {
  const cells = cellsOf(above, model.endsWith("independence") ? 1 : 3);
  return {
    name: `table square: ${model}${t === undefined ? "" : ` at t = ${t}`}, 4 x 4`,
    sizes: SIZES,
    simulate(size, random) {
      const { tests, coefficients, warnings } = fitSquareTable(drawRows(size, cells, 4, random), { model, t });
      const attempts = coefficients.map((coefficient, k) => ({ ...coefficient, truth: truths[k] }));
      const isWhole = truths.length > 0 && attempts.length === truths.length;
      return { warnings, pValues: pValuesOf(tests), intervals: { coefficients: isWhole ? attempts : undefined } };
    },
    warnedBy: ["sparse", "boundary"],
  };
}

const A = [0, 0.4, -0.2, 0.2];
const EXTENSIONS = ["conditional-symmetry", "diagonal-symmetry", "ordinal-quasi-symmetry", "quasi-symmetry"] as const;
const SYMMETRIC = cellsOf(() => 0.5, 3);
const STEEP = cellsOf(quasi([0, 0.4, 0.8, 1.2], 0.5), 3);
const PROFILED = { model: "quasi-symmetry", t: "profile" } satisfies SquareTableOptions;

export default [
  { ...study("symmetry", () => 0.5, []), quickRuns: 500 },
  study("conditional-symmetry", () => logistic(0.5), [0.5]),
  study("diagonal-symmetry", (i, j) => logistic([0.5, -0.3, 0.2][j - i - 1]), [0.5, -0.3, 0.2]),
  study("ordinal-quasi-symmetry", (i, j) => logistic(0.3 * (j - i)), [0.3]),
  study("quasi-symmetry", quasi(A, 0), A.slice(1), 0),
  study("quasi-symmetry", quasi(A, 0.5), A.slice(1), 0.5),
  // Units go round the first three levels, so the margins are equal and the table is not symmetric.
  study(
    "marginal-homogeneity",
    (i, j) => (j === 3 ? 0.5 : 0.5 + (j - i === 1 ? 0.01 : -0.01) / (SHARES[i] * SHARES[j])),
    [],
  ),
  study("symmetric-independence", () => 0.5, []),
  study("quasi-symmetric-independence", quasi(A, 1), A.slice(1), 1),
  {
    name: "table square: symmetry within each of its extensions, 4 x 4",
    sizes: SIZES,
    simulate(size, random) {
      const table = drawRows(size, SYMMETRIC, 4, random);
      const fits = EXTENSIONS.map((model) => fitSquareTable(table, { model }));
      const entries = fits.map(({ model, comparisons }) => [model, comparisons[0].tests.likelihoodRatio.pValue]);
      return { warnings: fits[0].warnings, pValues: Object.fromEntries(entries) };
    },
    warnedBy: ["sparse"],
  },
  {
    name: "table square: symmetry, 2 x 2, also from 39 draws",
    sizes: [50, 2000],
    simulate(size, random) {
      const options = { resamples: 39, seed: random.integer(2 ** 31) };
      const { tests, warnings } = fitSquareTable(drawRows(size, [4, 1.5, 1.5, 3], 2, random), options);
      const finite = {
        "binomial.midPValue": tests.binomial?.midPValue,
        "pearson.resampledPValue": tests.pearson.resampledPValue,
      };
      return { warnings, pValues: { ...pValuesOf(tests), ...finite } };
    },
    discrete: ["binomial", "binomial.midPValue", "pearson.resampledPValue"],
    warnedBy: ["sparse"],
  },
  {
    name: "table square: profiled t, where t = 0.5",
    sizes: [1000, 1_000_000],
    runs: 600,
    simulate(size, random) {
      const { tRange, warnings } = fitSquareTable(drawRows(size, STEEP, 4, random), PROFILED);
      return { warnings, intervals: { tRange: tRange ? [{ lower: tRange[0], upper: tRange[1], truth: 0.5 }] : [] } };
    },
    warnedBy: ["small-sample"],
  },
] satisfies Simulation[];
