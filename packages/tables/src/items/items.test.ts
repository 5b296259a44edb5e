import {
  chiSquaredUpper,
  integrate,
  noncentralChiSquaredUpper,
  normalDensity,
  numericGradient,
  numericHessian,
  RandomStream,
  solveLinear,
} from "@x/core";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { tabulateCurves } from "./curves.js";
import { expectedInformation } from "./expected-information.js";
import { fitIndices } from "./indices.js";
import { fitItemModel } from "./items.js";
import { likelihoodAt } from "./likelihood.js";
import { itemSets } from "./margins.js";

const logistic = (x) => 1 / (1 + Math.exp(-x));
const range = (length) => Array.from({ length }, (_, i) => i);
const total = (values) => values.reduce((a, b) => a + b, 0);
const inner = (a, b) => total(Array.from(a, (x, i) => x * b[i]));
const solve = (matrix, vector) => solveLinear(Float64Array.from(matrix.flat()), Float64Array.from(vector));
const allPatterns = (q) => range(2 ** q).map((code) => range(q).map((i) => (code >> i) & 1));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

function simulate(n, slopes, seed = 1) {
  const random = new RandomStream(seed);
  return range(n).map(() => {
    const trait = random.normal();
    return slopes.map((slope, i) => Number(random.uniform() < logistic((i % 3) * 0.6 - 0.5 + slope * trait)));
  });
}

/** Intercepts, then slopes. */
function sorted({ coefficients }, field = "estimate") {
  return ["(", "s"].flatMap((first) => coefficients.filter(({ term }) => term[0] === first).map((each) => each[field]));
}

/** A pattern's probability and its gradient, straight from the definition. */
function cell(theta, pattern, step = 0.125) {
  const q = pattern.length;
  const gradient = new Float64Array(theta.length);
  let probability = 0;
  for (let x = -8; x <= 8; x += step) {
    const slope = (i) => Math.min(q + i, theta.length - 1);
    const chances = pattern.map((_, i) => logistic(theta[i] + theta[slope(i)] * x));
    const mass = pattern.reduce(
      (p, y, i) => (y === null ? p : p * (y ? chances[i] : 1 - chances[i])),
      step * normalDensity(x),
    );
    probability += mass;
    pattern.forEach((y, i) => {
      if (y === null) return;
      gradient[i] += mass * (y - chances[i]);
      gradient[slope(i)] += mass * x * (y - chances[i]);
    });
  }
  return { probability, gradient };
}

function listedInformation(cells) {
  const places = range(cells[0].gradient.length);
  return places.map((i) =>
    places.map((j) => total(cells.map(({ probability, gradient }) => (gradient[i] * gradient[j]) / probability))),
  );
}

const SLOPES = [1, 1.6, 0.7, -1.2, 1.4];
const ROWS = simulate(600, SLOPES);

describe("the expected information", () => {
  it.each([
    [[0.5, -1, 2, 0, 1, -3, 5, 0.1, 1, 2], 5],
    [[...range(9).map((i) => i / 2 - 2), ...range(9).map((i) => i - 3)], 9],
    [[1, 0, -1, 2, 1.3], 4],
    [[0, 3, -1, 1, 20, -12, 1, 0], 4],
  ])("equals the sum over all patterns at %j", (theta, q) => {
    const listed = listedInformation(
      allPatterns(q).map((pattern) => cell(theta, pattern, theta.includes(20) ? 1 / 64 : 1 / 16)),
    ).flat();
    const fast = expectedInformation(tabulateCurves(Float64Array.from(theta), q));
    expect(Math.max(...listed.map((value, k) => Math.abs(value - fast[k])))).toBeLessThan(1e-12);
  });
});

describe.each(["2pl", "1pl"])("the %s model against brute force", (model) => {
  const rows = model === "2pl" ? ROWS : simulate(600, [1, 1.2, 0.8, 1, 1.1]);

  it("maximises the likelihood of the answers given, with errors from its curvature", () => {
    const gappy = rows.slice(0, 90).map((row, r) => row.map((y, i) => ((r * 7 + i * i) % 9 < 1 ? null : y)));
    const result = fitItemModel(gappy, { model });
    const theta = Float64Array.from(sorted(result));
    const logLikelihood = (at) => total(gappy.map((row) => Math.log(cell(at, row, 0.25).probability)));
    expect(result.logLikelihood).toBeCloseTo(logLikelihood(theta), 7);
    for (const slope of numericGradient(logLikelihood, theta)) expect(slope).toBeCloseTo(0, 5);
    const hessian = numericHessian(logLikelihood, theta);
    sorted(result, "standardError").forEach((error, k) => {
      expect(
        error /
          Math.sqrt(
            -solveLinear(
              hessian,
              theta.map((_, j) => Number(j === k)),
            )[k],
          ),
      ).toBeCloseTo(1, 3);
    });
    expect(result.tests).toEqual(
      fitItemModel(
        gappy.filter((row) => !row.includes(null)),
        { model },
      ).tests,
    );
    expect(codes(result)).toContain("dropped-rows");
  });

  it("has the statistics that the listed table gives", () => {
    const result = fitItemModel(rows, { model, order: 5 });
    const { tests, pairs } = result;
    const [patterns, n, theta] = [allPatterns(5), rows.length, sorted(result)];
    const cells = patterns.map((pattern) => cell(theta, pattern));
    const fitted = cells.map(({ probability }) => probability);
    const seen = patterns.map((pattern) => rows.filter((row) => `${row}` === `${pattern}`).length / n);
    const h = itemSets(5, 2).sets.map((set) => patterns.map((pattern) => Number(set.every((i) => pattern[i]))));
    const e = h.map((row) => Math.sqrt(n) * (inner(row, seen) - inner(row, fitted)));
    const covarianceAt = (p) =>
      h.map((a) =>
        h.map(
          (b) =>
            inner(
              a.map((x, k) => x * b[k]),
              p,
            ) -
            inner(a, p) * inner(b, p),
        ),
      );
    const xi = covarianceAt(fitted);
    const columns = theta.map((_, j) =>
      h.map((row) =>
        inner(
          row,
          cells.map(({ gradient }) => gradient[j]),
        ),
      ),
    );
    const b = columns.map((column) => inner(column, solve(xi, e)));
    const k = columns.map((first) => columns.map((second) => inner(first, solve(xi, second))));
    expect(tests.reduced.statistic).toBeCloseTo(inner(e, solve(xi, e)), 7);
    expect(tests.m2.statistic).toBeCloseTo(inner(e, solve(xi, e)) - inner(b, solve(k, b)), 7);
    expect(tests.m2.df).toBe(15 - theta.length);

    const delta = h.map((_, a) => columns.map((column) => column[a]));
    const information = listedInformation(cells);
    const omega = xi.map((row, a) => row.map((value, c) => value - inner(delta[a], solve(information, delta[c]))));
    const leading = (size) =>
      inner(
        e.slice(5, 5 + size),
        solve(
          omega.slice(5, 5 + size).map((row) => row.slice(5, 5 + size)),
          e.slice(5, 5 + size),
        ),
      );
    pairs.forEach(({ residual }, j) => {
      expect(residual).toBeCloseTo(e[5 + j] / Math.sqrt(omega[5 + j][5 + j]), 7);
    });
    for (const j of range(5)) expect(pairs[j].component).toBeCloseTo(leading(j + 1) - leading(j), 6);
    expect(tests.secondOrder.statistic).toBeCloseTo(total(pairs.map(({ component }) => component ?? 0)), 9);

    const pearson = n * total(seen.map((p, c) => (p - fitted[c]) ** 2 / fitted[c]));
    expect(tests.pearson.statistic).toBeCloseTo(pearson, 7);
    expect(tests.likelihoodRatio.statistic).toBeCloseTo(
      2 * n * total(seen.map((p, c) => (p ? p * Math.log(p / fitted[c]) : 0))),
      7,
    );
    expect(tests.m5.statistic).toBeCloseTo(pearson, 6);
    expect(tests.m5.df).toBe(tests.pearson.df);
    expect(tests.firstAndSecondOrder.statistic).toBeGreaterThan(tests.reduced.statistic);
    expect(tests.firstAndSecondOrder.statistic).toBeLessThan(pearson);
    expect(tests.christoffersson.statistic).toBeLessThan(inner(e, solve(covarianceAt(seen), e)));
  });
});

describe("fitItemModel", () => {
  it("recovers the parameters from their expected counts, with no misfit", () => {
    const theta = [0.5, -1, 1, 0, 1, 9, -0.8, 1.5];
    const records = allPatterns(4).map((y) => ({ ...y, n: 1e4 * cell(theta, y, 1 / 32).probability }));
    const result = fitItemModel(records, { count: "n" });
    sorted(result).forEach((estimate, k) => {
      expect(estimate).toBeCloseTo(theta[k], 5);
    });
    for (const test of Object.values(result.tests)) expect(test.statistic).toBeCloseTo(0, 6);
    expect(result.items[2].difficulty).toBeCloseTo(1.25, 6);
    expect(result.items[0].loading).toBeCloseTo(1 / Math.sqrt(1 + 1.702 ** 2), 6);
    expect(result.fit).toMatchObject({ rmsea: 0, rmseaUpper: 0, cfi: 1 });
  });

  it("does not depend on the order or the coding of the items", () => {
    const { tests, logLikelihood } = fitItemModel(ROWS);
    const property = fc.property(
      fc.shuffledSubarray(range(5), { minLength: 5 }),
      fc.subarray(range(5)),
      (order, flipped) => {
        const other = fitItemModel(ROWS.map((row) => order.map((i) => (flipped.includes(i) ? 1 - row[i] : row[i]))));
        expect(other.logLikelihood).toBeCloseTo(logLikelihood, 8);
        expect(total(sorted(other).slice(5))).toBeGreaterThan(0);
        for (const name of ["m2", "reduced", "firstAndSecondOrder", "christoffersson", "pearson"]) {
          expect(other.tests[name].statistic).toBeCloseTo(tests[name].statistic, 4);
        }
      },
    );
    fc.assert(property, { seed: 1, numRuns: 8 });
  });

  it("reads frequencies, with zeros and repeats, as the rows that they stand for", () => {
    const records = ROWS.slice(0, 200).map((row, r) => ({ ...row.map(Boolean), n: r % 4 }));
    const expanded = ROWS.slice(0, 200).flatMap((row, r) => range(r % 4).map(() => row));
    expect(fitItemModel(records, { count: "n" }).tests.m2.statistic).toBeCloseTo(
      fitItemModel(expanded).tests.m2.statistic,
      6,
    );
  });

  it("gives posterior moments as abilities, and none to a blank row", () => {
    const result = fitItemModel([[1, null, 0, 1, 1], [null, null, null, null, null], ...ROWS], { abilities: true });
    const theta = sorted(result);
    const chance = (i, x) => logistic(theta[i] + theta[5 + i] * x);
    const [mass, first, second] = range(3).map(
      (power) =>
        integrate(
          (x) => x ** power * normalDensity(x) * chance(0, x) * (1 - chance(2, x)) * chance(3, x) * chance(4, x),
          -10,
          10,
        ).value,
    );
    expect(result.abilities[0].estimate).toBeCloseTo(first / mass, 8);
    expect(result.abilities[0].standardError).toBeCloseTo(Math.sqrt(second / mass - (first / mass) ** 2), 8);
    expect(result.abilities[1]).toEqual({ estimate: null, standardError: null });
    expect([result.abilities.length, result.n, result.completeCase.n]).toEqual([602, 601, 600]);
  });

  it("finds the one dependent pair among 36 items", () => {
    const rows = simulate(
      800,
      range(36).map((i) => 0.8 + (i % 4) / 4),
    );
    for (const row of rows.slice(0, 300)) row[35] = row[34];
    const result = fitItemModel(rows);
    expect(result.pairs.filter(({ adjustedPValue }) => adjustedPValue < 0.05).map(({ name }) => name)).toEqual([
      "item35:item36",
    ]);
    expect(result.tests).toMatchObject({ christoffersson: null, pearson: { df: 2 ** 36 - 73 } });
    expect(codes(result)).toEqual(["sparse"]);
  });

  it("bootstraps to the chi-square p-value in a full table, and counts redrawn samples", () => {
    const { pearson } = fitItemModel(simulate(500, [1, 1.2, 1.4, 1], 2), { resamples: 299 }).tests;
    expect(Math.abs(pearson.resampledPValue - chiSquaredUpper(pearson.statistic, 7))).toBeLessThan(0.1);
    const rare = ROWS.slice(0, 100).map((row, r) => [...row.slice(0, 3), Number(r === 0)]);
    expect(codes(fitItemModel(rare, { model: "1pl", resamples: 19 }))).toContain("dropped-replicates");
  });

  it("puts the RMSEA's limits at the tail points, even for M2 in the millions", () => {
    const p = Float64Array.of(0.5, 0.5, 0.4);
    for (const statistic of [40, 5e6]) {
      const fit = fitIndices(
        { statistic, df: 9, pValue: 0 },
        { sets: [[0], [1], [0, 1]], observed: p, fitted: p, n: 1e7 },
        0.9,
      );
      expect(noncentralChiSquaredUpper(statistic, 9, 9e7 * fit.rmseaLower ** 2)).toBeCloseTo(0.05, 7);
      expect(noncentralChiSquaredUpper(statistic, 9, 9e7 * fit.rmseaUpper ** 2)).toBeCloseTo(0.95, 7);
    }
  });
});

describe("awkward data", () => {
  it("has no M2 p-value for three items, but all the rest", () => {
    const { tests, fit, pairs } = fitItemModel(ROWS.map((row) => row.slice(0, 3)));
    expect([tests.m2, tests.reduced]).toMatchObject([
      { df: 0, pValue: null },
      { df: 0, pValue: null },
    ]);
    expect([fit, pairs.length, tests.pearson.df, tests.secondOrder.df]).toEqual([null, 3, 1, 1]);
  });

  it("stops the slopes of a repeated item at the bound", () => {
    const result = fitItemModel(ROWS.map((row) => [...row, row[1]]));
    expect(result.converged).toBe(true);
    expect(result.warnings.find(({ code }) => code === "boundary").message).toMatch(/item2.*item6/);
    expect(result.coefficients.find(({ term }) => term === "slope@item6")).toMatchObject({
      estimate: 20,
      standardError: null,
    });
    expect(result.coefficients[0].standardError).toBeGreaterThan(0);
  });

  it.each(["2pl", "1pl"])("takes every %s slope of a perfect scale to the bound", (model) => {
    const records = [5, 150, 90, 150, 5].map((n, score) => ({ ...range(4).map((i) => Number(i < score)), n }));
    const result = fitItemModel(records, { count: "n", model });
    expect([result.converged, ...new Set(sorted(result).slice(4))]).toEqual([true, 20]);
  });

  it("reads answers that come as labels", () => {
    const columns = range(5).map((i) => ({
      codes: ROWS.map((row) => row[i] + 1),
      levels: i < 2 ? ["FALSE", "True"] : ["0", "1"],
    }));
    expect(fitItemModel({ ...columns }).logLikelihood).toBe(fitItemModel(ROWS).logLikelihood);
  });

  it("says when a shared slope is 0", () => {
    const result = fitItemModel(simulate(500, [2, -2, 2, -2]), { model: "1pl" });
    expect([result.items[0].difficulty, result.tests.m2, codes(result)[0]]).toEqual([null, null, "boundary"]);
  });

  it("fits without tests when nobody answered everything", () => {
    const result = fitItemModel(ROWS.map((row, r) => row.map((y, i) => (i === r % 5 ? null : y))));
    expect(result).toMatchObject({ converged: true, completeCase: { n: 0 }, tests: null, pairs: null, fit: null });
  });

  it("gives a result or a reason for any small table", () => {
    const table = fc.array(fc.array(fc.constantFrom(0, 1, 0, 1, null), { minLength: 4, maxLength: 4 }), {
      minLength: 4,
      maxLength: 30,
    });
    const property = fc.property(table, fc.constantFrom("1pl", "2pl"), (rows, model) => {
      const varies = range(4).every((i) => [0, 1].every((y) => rows.some((row) => row[i] === y)));
      if (varies) expect(fitItemModel(rows, { model }).logLikelihood).toBeLessThan(0);
      else expect(() => fitItemModel(rows, { model })).toThrow(/answer/);
    });
    fc.assert(property, { seed: 1, numRuns: 25 });
  });

  it.each([
    [{ a: [0, 1], b: [1, 0], c: [0, 2] }, {}, /"c".*0, 1 or missing/],
    [{ a: [0, 1], b: [1, 0], c: [1, null] }, {}, /"c".*every answer is 1/],
    [{ a: [0, 1], b: [1, 0] }, {}, /at least 3/],
    [
      [
        [0, 1, 1],
        [1, 0],
      ],
      {},
      /3 answers/,
    ],
    [[], {}, /not empty/],
    [ROWS, { columns: ["item1", "item2", "item1"] }, /twice/],
    [ROWS, { order: 6 }, /`order`/],
    [ROWS, { model: "3pl" }, /`model`/],
    [simulate(60, Array(40).fill(1)), { order: 3 }, /10700 sets/],
    [{ a: [0, 1], b: [1, 0], c: [0, 1], n: [1.5, 2] }, { count: "n", resamples: 9 }, /whole counts/],
  ])("refuses bad input %#", (data, options, message) => {
    expect(() => fitItemModel(data, options)).toThrow(message);
  });
});

describe("the size of the sample", () => {
  /** The expected counts of all patterns, to the nearest respondent. */
  function fitExpected(intercepts, slope, respondents) {
    const patterns = allPatterns(intercepts.length);
    const n = patterns.map((pattern) => Math.round(respondents * cell([...intercepts, slope], pattern).probability));
    const items = intercepts.map((_, i) => [`item${i}`, patterns.map((pattern) => pattern[i])]);
    return fitItemModel({ ...Object.fromEntries(items), n }, { count: "n", model: "1pl" });
  }

  it("warns of rare answers, and of rare patterns though the average one is common", () => {
    const easy = [2, 2.5, 3, 3.5, 4];
    expect(codes(fitExpected(easy, 1, 300))).toEqual(expect.arrayContaining(["small-sample", "sparse"]));
    expect(codes(fitExpected([0, 0, 0.5, -0.5, 0], 1, 1000))).toEqual([]);
  });

  it("has the same information whether or not complete patterns are pooled", () => {
    const theta = Float64Array.from(range(20), (k) => (k < 10 ? k / 5 - 1 : k / 5 - 2.5));
    const curves = tabulateCurves(theta, 10);
    const rows = allPatterns(10).filter((_, p) => p % 3 === 0);
    const lostIn = (some) => {
      const counts = Float64Array.from(some, (row) => 1 + total(row));
      const patterns = { itemCount: 10, answers: Uint8Array.from(some.flat()), counts, total: total(counts) };
      return likelihoodAt(curves, patterns, true).lost;
    };
    const parts = range(Math.ceil(rows.length / 20)).map((k) => lostIn(rows.slice(20 * k, 20 * k + 20)));
    expect(rows.length).toBeGreaterThan(curves.nodes.length);
    expect([...lostIn(rows)]).toBeNear([...parts[0].map((_, k) => total(parts.map((part) => part[k])))], 1e-10, 1e-10);
  });
});
