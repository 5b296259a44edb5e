import {
  dot,
  multinomialSampler,
  numericJacobian,
  RandomStream,
  sandwich,
  solveLinear,
  sum,
  symmetricEigenvalues,
  toRows,
} from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fitLoglinear } from "../loglinear/loglinear.js";
import { readPartlyClassified } from "../partly-classified/partly-classified.js";
import { emRate } from "./impute.js";
import { fitIncompleteTable } from "./incomplete.js";
import { ObservedLikelihood } from "./likelihood.js";

// The National Crime Survey, as printed by Tahata, Ii and Nishiyama (2023).
const crime = [
  [392, 55, 33],
  [76, 38, 9],
  [31, 7, 115],
];
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const near = (actual, expected, within) => {
  const [ours, theirs] = [actual, expected].map((values) => [values].flat(2));
  expect(ours.length).toBe(theirs.length);
  expect(Math.max(...ours.map((value, i) => Math.abs(value - theirs[i])))).toBeLessThanOrEqual(within);
};
const tuples = (sizes) =>
  sizes.reduce((all, size) => all.flatMap((t) => Array.from({ length: size }, (_, k) => [...t, k])), [[]]);

/** A table with a last level NA on each axis, and its observations with their 0/1 vectors of agreeing cells. */
function padded(sizes, count) {
  const cells = tuples(sizes);
  const all = tuples(sizes.map((size) => size + 1)).map((o) => {
    const lacking = o.filter((k, v) => k === sizes[v]).length;
    const agrees = cells.map((cell) => Number(cell.every((k, v) => o[v] === k || o[v] === sizes[v])));
    return { x: lacking === sizes.length ? 0 : count(o, lacking), agrees };
  });
  const variables = sizes.map((size, v) => ({ name: "abcd"[v], levels: [...Array(size).keys(), "NA"].map(String) }));
  return { table: { variables, counts: all.map(({ x }) => x) }, cells, observations: all.filter(({ x }) => x > 0) };
}

function randomTable(seed) {
  const random = new RandomStream(seed);
  const below = (limit) => Math.floor(limit * random.uniform());
  const sizes = [
    [2, 2],
    [3, 4],
    [6, 5],
    [2, 3, 2],
    [2, 2, 2, 2],
  ][below(5)];
  const [empty, scale] = [[0, 0.1, 0.5][below(3)], [1, 30, 3000][below(3)]];
  return padded(sizes, (o, lacking) => {
    if (lacking > 0) return 1 + below(6 * scale);
    return o.some(Boolean) && random.uniform() < empty ? 0 : 1 + below(5);
  });
}

const scoreAt = (observations, p) => {
  const n = sum(observations.map(({ x }) => x));
  const ratios = observations.map(({ x, agrees }) => x / n / dot(agrees, p));
  return p.map((_, c) => sum(observations.map(({ agrees }, o) => agrees[c] * ratios[o])));
};

const gapsAt = (cells) => (p) =>
  Float64Array.from(
    cells.flatMap((cell, c) => {
      if (cell.filter(Boolean).length < 2) return [];
      const margins = cell.map((k, v) => sum(cells.map((other, d) => (other[v] === k ? p[d] : 0))));
      return [margins.reduce((a, b) => a * b) - p[c]];
    }),
  );

describe("the estimate", () => {
  test("agrees with R's cat 0.0-9 on the crime table, and the tests with the formulas coded in R", () => {
    const fit = fitIncompleteTable(crime);
    near(fit.probabilities, [0.69712334874, 0.098630435197, 0.1357830338, 0.068463182265], 1e-10);
    near(fit.standardErrors, [0.018704811211, 0.01236916448, 0.014135523123, 0.010469643646], 1e-10);
    near(
      Object.values(fit.tests).map(({ statistic }) => statistic),
      [25.381855729, 18.981578176, 0.11253291727],
      1e-6,
    );
    near(fit.completeCase.tests.pearson.statistic, 29.046050964, 1e-8);
    expect([fit.n, fit.tests.missingCompletelyAtRandom.df, codes(fit)]).toEqual([641, 2, ["dropped-rows"]]);
    const logit = (p) => Math.log(p / (1 - p));
    const half = (1.959963984540054 * 0.018704811211) / (0.69712334874 * 0.30287665126);
    near(
      [fit.lower[0][0], fit.upper[0][0]].map(logit),
      [-half, half].map((step) => logit(0.69712334874) + step),
      1e-9,
    );
  });

  test("gives mass to a cell with no complete case", () => {
    near(
      fitIncompleteTable([
        [0, 4, 40],
        [3, 6, 2],
        [30, 2, 0],
      ]).probabilities[0][0],
      0.69365217503,
      1e-8,
    );
  });

  test("has its closed form with 50 complete cases among 100,000", () => {
    const fit = fitIncompleteTable([
      [10, 15, 0, 29_975],
      [5, 12, 8, 69_975],
      [0, 0, 0, 0],
    ]);
    near(fit.probabilities, [0.12, 0.18, 0, 0.14, 0.336, 0.224], 1e-11);
    expect([fit.probabilities[0][2], fit.standardErrors[0][2], fit.lower[0][2]]).toEqual([0, 0, null]);
    expect(codes(fit)).toContain("boundary");
  });

  test("is flagged when a row is seen only among partly classified units", () => {
    const fit = fitIncompleteTable([
      [20, 10, 3],
      [10, 20, 3],
      [0, 0, 9],
      [0, 0, 0],
    ]);
    expect([fit.standardErrors, fit.tests.wald, fit.converged]).toEqual([null, null, true]);
    expect(codes(fit)).toContain("not-identified");
    near(fit.tests.likelihoodRatio.statistic, 80 * Math.log(4 / 3) + 40 * Math.log(2 / 3), 1e-9);
  });

  test("meets the optimality conditions, and its covariance and Wald test match the dense formulas", () => {
    const property = fc.property(fc.nat(), (seed) => {
      const { table, cells, observations } = randomTable(seed);
      const fit = fitIncompleteTable(table, { covariance: true });
      const p = fit.probabilities.flat();
      expect(fit.converged).toBe(true);
      expect(Math.max(...scoreAt(observations, p).map((s, c) => (p[c] > 0 ? Math.abs(s - 1) : s - 1)))).toBeLessThan(
        2e-11,
      );
      const open = [...p.keys()].filter((c) => p[c] > 0);
      const matrix = (weight) =>
        open.map((c) => open.map((d) => sum(observations.map((o) => o.agrees[c] * o.agrees[d] * weight(o)))));
      const isRegular = Math.min(...symmetricEigenvalues(Float64Array.from(matrix(() => 1).flat()))) > 1e-9;
      expect(fit.covariance !== null).toBe(isRegular);
      if (!isRegular) return;
      const rows = matrix(({ x, agrees }) => x / dot(agrees, p) ** 2 / fit.n);
      const bordered = Float64Array.from([...rows.flatMap((row) => [...row, 1]), ...open.map(() => 1), 0]);
      const covariance = new Float64Array(p.length ** 2);
      for (const [i, c] of open.entries()) {
        const column = solveLinear(bordered, new Float64Array(open.length + 1).fill(1, i, i + 1));
        for (const [j, d] of open.entries()) covariance[c * p.length + d] = column[j] / fit.n;
      }
      near(fit.covariance, [...covariance], 1e-7 * Math.max(...covariance));
      const gaps = gapsAt(cells)(p);
      const middle = sandwich(numericJacobian(gapsAt(cells), Float64Array.from(p)), covariance);
      const spectrum = symmetricEigenvalues(middle);
      const ratio = Math.min(...spectrum) / Math.max(...spectrum);
      if (fit.tests.wald === null) expect(ratio).toBeLessThan(1e-12);
      else if (ratio > 1e-9) {
        const wald = dot(gaps, solveLinear(middle, gaps));
        near(fit.tests.wald.statistic, wald, 1e-4 * wald + 1e-12);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 120 });
  });

  test("has no standard errors above 2,000 cells", () => {
    const fit = fitIncompleteTable(Array.from({ length: 47 }, () => Array(47).fill(9)));
    near(fit.probabilities[3][5], 1 / 46 ** 2, 1e-14);
    expect([fit.standardErrors, fit.tests.wald, codes(fit)]).toEqual([null, null, ["dropped-rows", "too-large"]]);
  });
});

describe("under the mechanisms of Kang and Larsen (2011)", () => {
  const chances = ([a, b, c, d], [first, second], other) => {
    const column = (seen, lost) => [(1 - other) * seen[0], (1 - other) * seen[1], lost];
    const rows = [
      [a, b],
      [c, d],
    ].map(([left, right]) => [left * (1 - first), right * (1 - second)]);
    const lost = [(a + c) * first, (b + d) * second];
    return [...rows, lost].map((row) => column(row, other * sum(row)));
  };
  const related = [0.2, 0.3, 0.3, 0.2];

  test("the estimate of 0.2 has a small bias, and the complete cases a large one", () => {
    const [first, second] = [chances(related, [0.1, 0.3], 0.2), chances(related, [0.2, 0.4], 0.3)].map((table) =>
      fitIncompleteTable(table),
    );
    near(
      [first.probabilities[0][0], second.probabilities[0][0], second.completeCase.probabilities[0][0]],
      [0.1991, 0.1984, 0.2286],
      5e-5,
    );
  });

  test.each([
    ["size", [0.25, 0.25, 0.25, 0.25], [0.058, 0.057], 0.04],
    ["power", related, [0.874, 0.87], 0.06],
  ])("the %s at n = 500 is as published, within three standard errors", (_, truth, published, within) => {
    const draw = multinomialSampler(500, chances(truth, [0.2, 0.4], 0.3).flat());
    const random = new RandomStream(1);
    const fits = Array.from({ length: 400 }, () => fitIncompleteTable(toRows(draw(random), 3)));
    const rates = ["wald", "likelihoodRatio"].map(
      (name) => fits.filter(({ tests }) => tests[name].pValue < 0.05).length / 400,
    );
    near(rates, published, within);
  });
});

describe("a loglinear null", () => {
  test("of main effects is the closed-form independence fit, however much is missing", () => {
    const property = fc.property(fc.nat(), (seed) => {
      const { table } = randomTable(seed);
      const [fit, plain] = [fitIncompleteTable(table, { model: "." }), fitIncompleteTable(table)];
      near(fit.fitted, plain.fitted, 1e-9 * fit.n);
      expect([fit.tests.likelihoodRatio.df, fit.tests.wald, fit.completeCase.tests]).toEqual([
        plain.tests.likelihoodRatio.df,
        null,
        null,
      ]);
    });
    fc.assert(property, { seed: 2, numRuns: 20 });
  });

  test("is that of fitLoglinear with nothing missing", () => {
    const { table } = padded([2, 3, 2], ([a, b, c], lacking) =>
      lacking ? 0 : 3 + ((7 * a + 5 * b * c + a * b * b) % 11),
    );
    const complete = {
      variables: table.variables.map(({ name, levels }) => ({ name, levels: levels.slice(0, -1) })),
      counts: table.counts.filter(Boolean),
    };
    const [fit, usual] = [fitIncompleteTable(table, { model: ".^2" }), fitLoglinear(complete, { model: ".^2" })];
    near(fit.fitted, usual.fitted, 1e-7);
    expect(fit.tests.likelihoodRatio.df).toBe(2);
  });

  test("reaches its closed form where EM would take a million steps", () => {
    const { table } = padded([2, 2, 2], ([a, b, c], lacking) => {
      if (lacking === 0) return 1 + 2 * a * b + c + 3 * b;
      return a < 2 && lacking === 2 ? 3e5 + 4e5 * a : 0;
    });
    const fit = fitIncompleteTable(table, { model: "a*b + c" });
    const [first, second] = [(3e5 + 12) / fit.n, (7e5 + 16) / fit.n];
    const pairs = [(first * 3) / 12, (first * 9) / 12, (second * 3) / 16, (second * 13) / 16];
    expect(fit.converged).toBe(true);
    near(
      fit.fitted.map((count) => count / fit.n),
      pairs.flatMap((pair) => [(pair * 12) / 28, (pair * 16) / 28]),
      1e-8,
    );
  });
});

describe("imputation", () => {
  test("gives the ordinary tests with nothing missing", () => {
    const { tests, imputed, standardErrors, completeCase } = fitIncompleteTable(
      [
        [20, 12, 8, 0],
        [5, 14, 22, 0],
        [0, 0, 0, 0],
      ],
      { imputations: 3 },
    );
    for (const name of ["wald", "likelihoodRatio"]) {
      near(
        [2 * imputed.tests[name].statistic, imputed.tests[name].pValue],
        [tests[name].statistic, tests[name].pValue],
        1e-10,
      );
      expect(imputed.tests[name].denominatorDf).toBe("Infinity");
    }
    near(tests.likelihoodRatio.statistic, completeCase.tests.likelihoodRatio.statistic, 1e-10);
    near(imputed.standardErrors, standardErrors, 1e-14);
    expect(tests.missingCompletelyAtRandom).toEqual({ statistic: 0, df: 0, pValue: null });
  });

  test("draws from the posterior predictive law, which is beta-binomial for one partial row", () => {
    const { imputed } = fitIncompleteTable(
      [
        [6, 2, 10],
        [4, 4, 0],
        [0, 0, 0],
      ],
      { imputations: 2000, completedTables: true },
    );
    const drawn = imputed.completedTables.map(([[first]]) => first - 6);
    const share = 6.5 / 9;
    near(sum(drawn) / 2000, 10 * share, 0.18);
    near(sum(drawn.map((x) => (x - 10 * share) ** 2)) / 2000, (10 * share * (1 - share) * 19) / 10, 0.5);
  });

  test("pools the Wald test as the dense formula does", () => {
    const { table, cells } = padded([2, 3, 2], ([a, b, c]) => 4 + ((5 * a + 3 * b * c + a * b) % 7));
    const { imputed, n } = fitIncompleteTable(table, { imputations: 4, completedTables: true });
    expect(imputed.completedTables.map(sum)).toEqual([n, n, n, n]);
    const shares = imputed.completedTables.map((counts) => Float64Array.from(counts, (count) => count / n));
    const mean = (vectors) => vectors[0].map((_, i) => sum(vectors.map((vector) => vector[i])) / 4);
    const multinomial = (q) => Float64Array.from(tuples([12, 12]), ([c, d]) => (q[c] * (Number(c === d) - q[d])) / n);
    const within = mean(shares.map((q) => sandwich(numericJacobian(gapsAt(cells), q), multinomial(q))));
    const form = (g) => dot(g, solveLinear(within, g));
    const gaps = shares.map(gapsAt(cells));
    const r = (1.25 * sum(gaps.map((g) => form(g.map((value, i) => value - mean(gaps)[i]))))) / 3 / 7;
    const { statistic, denominatorDf } = imputed.tests.wald;
    near([statistic, denominatorDf], [form(mean(gaps)) / (7 * (1 + r)), 4 + 17 * (1 + (1 - 2 / 21) / r) ** 2], 1e-5);
  });

  test("runs as long as the share of missing information needs", () => {
    const counts = [
      [5, 5, 90],
      [10, 10, 20],
      [0, 0, 0],
    ];
    const { variables, patterns } = readPartlyClassified(counts, {});
    near(
      emRate(
        new ObservedLikelihood(variables, patterns),
        Float64Array.of(5, 5, 2, 2).map((x) => x / 14),
      ),
      0.9,
      1e-10,
    );
    expect(fitIncompleteTable(counts, { imputations: 2 }).imputed.steps).toBe(44);
    counts[0][2] = 1e5;
    expect(codes(fitIncompleteTable(counts, { imputations: 2 }))).toContain("not-converged");
  });
});

test.each([
  [
    [
      [0, 0, 12],
      [0, 0, 9],
      [14, 8, 0],
    ],
    {},
    /without complete cases/,
  ],
  [
    [
      [1, 2.5, 1],
      [3, 4, 1],
      [0, 0, 0],
    ],
    { imputations: 5 },
    /whole counts/,
  ],
  [
    [
      [1, "-", 1],
      [3, 4, 1],
      [0, 0, 0],
    ],
    {},
    /structural zero/,
  ],
  [crime, { imputations: 1 }, /imputations/],
  [crime, { completedTables: true }, /needs `imputations`/],
  [crime, { model: "row + column + same(row, column)" }, /only variables/],
  [crime, { model: "row + colum" }, /unknown variable/],
])("bad input is refused: %j %j", (data, options, message) => {
  expect(() => fitIncompleteTable(data, options)).toThrow(message);
});

test("each test that the sample is too small for has its warning", () => {
  const warned = (complete, partial) =>
    codes(
      fitIncompleteTable([
        [complete, complete, partial],
        [complete, complete, partial],
        [partial, partial, 0],
      ]),
    );
  expect([warned(8, 8), warned(50, 2), warned(50, 8)]).toEqual([["small-sample"], ["sparse"], []]);
});
