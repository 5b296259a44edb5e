import {
  cholesky,
  choleskySolve,
  diagonalOf,
  numericGradient,
  numericJacobian,
  RandomStream,
  subMatrix,
  sum,
  toRows,
} from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fitSquareTable } from "../square/square.js";
import { Curvature } from "./curvature.js";
import { incompleteSymmetryTest } from "./incomplete-symmetry.js";
import { PanelModel } from "./model.js";

// Kadane (1985), table 1 of Tahata, Ii and Nishiyama (2023).
const CRIME = [
  [392, 55, 33],
  [76, 38, 9],
  [31, 7, 115],
];

const near = (actual, expected, within) => {
  const [ours, theirs] = [actual, expected].map((values) => [values].flat(3));
  expect(ours).toHaveLength(theirs.length);
  for (const [k, value] of theirs.entries()) expect(Math.abs(ours[k] - value)).toBeLessThanOrEqual(within);
};
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const deviances = ({ mechanisms }) =>
  mechanisms.map(({ tests }) => [tests.fit.statistic, tests.symmetricFit.statistic]);
const tables = fc
  .integer({ min: 3, max: 4 })
  .chain((side) =>
    fc
      .array(fc.oneof(fc.nat(2), fc.nat(200)), { minLength: side ** 2, maxLength: side ** 2 })
      .map((cells) =>
        toRows(Float64Array.from(cells), side).map((row, i) => row.map((count, j) => count + Number(i === j))),
      ),
  );

/** The paper's table 3, from the complete block and the odds. Without `gamma` it is model (a) or (b). */
function paperTable(block, { alpha, beta, gamma }) {
  const at = (odds, k) => odds[k % odds.length];
  const rows = block.map((row) => [...row, sum(row.map((p, j) => p * at(beta, j)))]);
  const missed = block.map((_, j) => sum(block.map((row, i) => row[j] * at(alpha, i))));
  return [...rows, [...missed, sum(missed.map((p, j) => p * (gamma ?? at(beta, j))))]];
}

describe("the crime table", () => {
  const result = incompleteSymmetryTest(CRIME);
  const [a, b, c] = result.mechanisms;

  test("gives the printed statistics and estimates", () => {
    near(
      [a, b, c].map(({ tests }) => tests.fit.statistic),
      [296.17, 178.32, 0.03],
      0.005,
    );
    near(
      [c.tests.symmetricFit.statistic, result.tests.symmetry.statistic, result.tests.completeCase.statistic],
      [1.01, 0.98, 3.37],
      0.005,
    );
    expect([a, b, c].map(({ tests }) => [tests.fit.df, tests.symmetricFit.df])).toEqual([
      [2, 3],
      [1, 2],
      [1, 2],
    ]);
    near([c.symmetric.alpha, c.symmetric.beta, c.symmetric.gamma], [0.083, 0.01, 0.075, 3.026], 5e-4);
    near(
      c.symmetric.fitted.slice(0, 2).map((row) => [row[0] / 756, row[1] / 756]),
      [0.515, 0.078, 0.098, 0.051],
      5e-4,
    );
    expect(result).toMatchObject({ mechanism: "c", n: 756, converged: true, warnings: [] });
  });

  test("agrees with EM, optim and optimHess in R", () => {
    near(deviances(result), [296.17473088, 296.49902076, 178.31594048, 180.17016298, 0.02919542, 1.00949968], 1e-7);
    near(result.tests.ignorable.statistic, 3.4965036251, 1e-8);
    near(c.unconstrained.alpha, [0.060342118, 0.096591083], 1e-8);
    near(
      [c.unconstrained.standardErrors, c.marginChanges[1].standardError],
      [0.05545349, 0.01548925, 0.04560124, 0.02169649, 0.05650568],
      1e-6,
    );
    const { estimate, standardError } = result.marginChanges.ignorable[1];
    near([estimate, standardError], [-0.03715259, 0.01984721], 1e-6);
  });

  test("gives the usual interval for a difference of paired proportions", () => {
    const { estimate, lower } = result.marginChanges.completeCase[1];
    near([estimate, lower], [-21 / 561, (-21 - 1.959963984540054 * Math.sqrt(131 - 441 / 561)) / 561], 1e-12);
  });

  test("passes over the local maximum of mechanism b from any seed, and reports the boundary", () => {
    for (let seed = 1; seed <= 5; seed++) {
      const alone = incompleteSymmetryTest(CRIME, { mechanism: "b", seed });
      near(deviances(alone), [178.31594048, 180.17016298], 1e-7);
      expect(alone.mechanisms[0].unconstrained).toMatchObject({ standardErrors: null, gamma: null });
      expect(codes(alone)).toEqual(expect.arrayContaining(["boundary", "poor-fit"]));
    }
  });

  test("reads records, and matches levels by label", () => {
    const labels = ["no", "yes", null];
    const records = CRIME.flatMap((row, i) => row.map((n, j) => ({ first: labels[i], second: labels[j], n })));
    const read = incompleteSymmetryTest(records, { count: "n", levels: { second: ["yes", "no"] } });
    expect(read.observed).toEqual([
      [38, 76, 9],
      [55, 392, 33],
      [7, 31, 115],
    ]);
    near(deviances(read), deviances(result), 1e-8);
  });
});

describe("properties", () => {
  test.each([
    ["a", { alpha: [0.2], beta: [0.1, 0.5, 0.3] }],
    ["b", { alpha: [0.4, 0.1, 0.2], beta: [0.1, 0.5, 0.3] }],
    ["c", { alpha: [0.4, 0.1, 0.2], beta: [0.25], gamma: 2 }],
  ])("recovers mechanism %s from its expected counts", (name, odds) => {
    const counts = paperTable(
      [
        [500, 90, 30],
        [60, 400, 80],
        [20, 110, 300],
      ],
      odds,
    );
    const { mechanism, mechanisms } = incompleteSymmetryTest(counts);
    const { tests, unconstrained } = mechanisms.find((found) => found.name === name);
    expect(mechanism).toBe(name);
    near([tests.fit.statistic, unconstrained.fitted], [0, ...counts.flat()], 1e-6);
    near(
      [unconstrained.alpha, unconstrained.beta, unconstrained.gamma ?? 0],
      [odds.alpha, odds.beta, odds.gamma ?? 0],
      1e-8,
    );
  });

  test("does not depend on the order of the levels, nor mechanism b on that of the waves", () => {
    const property = fc.property(tables, (table) => {
      const last = table.length - 1;
      const order = table.map((_, k) => (k === last ? k : (k + 1) % last));
      const result = incompleteSymmetryTest(table);
      expect(result.converged).toBe(true);
      expect(JSON.parse(JSON.stringify(result))).toEqual(result);
      near(deviances(incompleteSymmetryTest(order.map((i) => order.map((j) => table[i][j])))), deviances(result), 1e-6);
      const swapped = table.map((_, j) => table.map((row) => row[j]));
      near(deviances(incompleteSymmetryTest(swapped, { mechanism: "b" })), deviances(result)[1], 1e-6);
      // Mechanism a is b with equal alphas.
      expect(deviances(result)[1][0]).toBeLessThan(deviances(result)[0][0] + 1e-6);
      const { statistic, df } = fitSquareTable(table.slice(0, last).map((row) => row.slice(0, last))).tests.pearson;
      near([result.tests.completeCase.statistic, result.tests.completeCase.df], [statistic, df], 1e-9);
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  });

  test.each(["a", "b", "c", "ignorable"])("has exact derivatives under %s", (name) => {
    const random = new RandomStream(3);
    for (const isSymmetric of [false, true]) {
      const model = new PanelModel(3, name, isSymmetric);
      const { size } = model;
      const [shares, point] = [16, size].map((length) =>
        new Float64Array(length).map(() => 0.2 + 0.5 * random.uniform()),
      );
      const curvature = new Curvature(model);
      const gradientAt = (at) => {
        curvature.measure(shares, at);
        return curvature.gradient.slice();
      };
      // A cell with no complete pair cannot be eliminated unless the damping is large.
      shares[1] = shares[4] = 0;
      const hessian = numericJacobian(gradientAt, point);
      const gradient = gradientAt(point);
      near([...gradient], [...numericGradient((at) => model.discrepancy(shares, at), point)], 1e-6);
      near([...curvature.diagonal], [...diagonalOf(hessian)], 1e-5);
      const free = [...point.keys()].filter((at) => at !== size - 1 && hessian[at * size + at] !== 0);
      const isFree = Uint8Array.from(point, (_, at) => Number(free.includes(at)));
      for (const damping of [0, 1e-8, 0.1, 10]) {
        const raised = hessian.map((entry, k) => (k % (size + 1) === 0 ? entry + damping * (entry + 1e-6) : entry));
        const factor = cholesky(subMatrix(raised, size, free, free));
        expect(curvature.factor(isFree, damping, 1e-13)).toBe(factor !== null);
        if (!factor) continue;
        const solution = curvature.solve(gradient, new Float64Array(size));
        const expected = choleskySolve(
          factor,
          Float64Array.from(free, (at) => gradient[at]),
        );
        expect(free.map((at) => solution[at])).toBeNear([...expected], 1e-4, 1e-6);
      }
    }
  });

  test("recovers a population of 32 levels from its expected counts", () => {
    const k = 32;
    const counts = Array.from({ length: k + 1 }, () => new Array(k + 1).fill(0));
    for (let i = 0; i < k; i++) {
      for (let j = 0; j < k; j++) {
        const [units, u] = [i === j ? 4000 : 100, 0.1 + i / 200];
        counts[i][j] = units * (1 - u) * 0.8;
        counts[i][k] += units * (1 - u) * 0.2;
        counts[k][j] += units * u * 0.5;
        counts[k][k] += units * u * 0.5;
      }
    }
    const { n, mechanisms } = incompleteSymmetryTest(counts, { mechanism: "c" });
    const [{ tests, unconstrained }] = mechanisms;
    near(
      [tests.symmetricFit.statistic, n * unconstrained.probabilities[3][31], unconstrained.gamma],
      [0, 100, 1],
      1e-5,
    );
  });

  test("resamples to the chi-square p-value in a large sample, and counts ties", () => {
    const large = paperTable(
      [
        [5000, 1000],
        [900, 3000],
      ],
      { alpha: [0.2, 0.25], beta: [0.2], gamma: 1 },
    );
    const { symmetry } = incompleteSymmetryTest(
      large.map((row) => row.map(Math.round)),
      { mechanism: "c", resamples: 999 },
    ).tests;
    near(symmetry.resampledPValue, symmetry.pValue, 0.05);
    const even = incompleteSymmetryTest(
      [
        [9, 2, 1],
        [2, 9, 1],
        [1, 1, 1],
      ],
      { mechanism: "c", resamples: 99 },
    );
    expect(even.tests.symmetry.resampledPValue).toBe(1);
  });
});

describe("awkward input", () => {
  test("writes infinite odds", () => {
    const result = incompleteSymmetryTest(
      [
        [40, 5, 3],
        [8, 30, 4],
        [0, 0, 9],
      ],
      { mechanism: "c" },
    );
    expect(result.mechanisms[0].unconstrained.gamma).toBe("Infinity");
    expect(codes(result)).toContain("boundary");
  });

  test("warns when the answers are unrelated", () => {
    const result = incompleteSymmetryTest(
      [
        [50, 50, 20],
        [50, 50, 20],
        [20, 20, 8],
      ],
      { mechanism: "c" },
    );
    expect(codes(result)).toEqual(expect.arrayContaining(["weak-identification", "undefined-result"]));
  });

  test("warns of a level that one wave lacks", () => {
    const columns = { first: [1, 1, 2, 2, null], second: [1, 3, 2, null, 1] };
    expect(codes(incompleteSymmetryTest(columns))).toContain("unreliable");
  });

  test.each([
    [
      [
        [1, 2, 3, 4],
        [1, 2, 3, 4],
        [1, 2, 3, 4],
      ],
      {},
      /not square/,
    ],
    [{ first: ["y", "n", null], second: ["Y", "N", "N"] }, {}, /not square/],
    [
      [
        [0, 0, 3],
        [0, 0, 3],
        [1, 2, 3],
      ],
      {},
      /no complete pair/,
    ],
    [
      [
        [5, 1, 0],
        [2, 5, 0],
        [0, 0, 0],
      ],
      {},
      /table square/,
    ],
    [
      [
        [5, -1, 1],
        [2, 5, 1],
        [1, 1, 1],
      ],
      {},
      /negative/,
    ],
    [
      [
        [5, "-", 1],
        [2, 5, 1],
        [1, 1, 1],
      ],
      {},
      /structural zero/,
    ],
    [
      [
        [5, 1],
        [2, 5],
      ],
      {},
      /two levels/,
    ],
    [
      [
        [5.5, 1, 1],
        [2, 5, 1],
        [1, 1, 1],
      ],
      { resamples: 9 },
      /whole counts/,
    ],
    [CRIME, { mechanism: "d" }, /mechanism/],
  ])("refuses bad input %#", (data, options, message) => {
    expect(() => incompleteSymmetryTest(data, options)).toThrow(message);
  });
});
