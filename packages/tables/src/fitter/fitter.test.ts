import { cholesky, choleskyInverse, crossProduct, dot, RandomStream, sum } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { GramFactor } from "./gram-factor.js";
import { LoglinearModel } from "./model.js";
import { checkNested } from "./nested.js";

const shape = (...sizes: number[]) =>
  sizes.map((size, v) => ({ name: "abcdef"[v], levels: Array.from({ length: size }, (_, k) => String(k + 1)) }));
const distance = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Array.from(a).reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), Math.abs(a.length - b.length));
const tables = (cells: number, values: number[]) =>
  fc
    .array(fc.constantFrom(...values), { minLength: cells, maxLength: cells })
    .filter((counts) => counts.some(Boolean))
    .map((counts) => Float64Array.from(counts));

describe("the factor of X′WX", () => {
  test.each([1, 4, 7, 13])("inverts as the plain Cholesky routine does at order %i", (order) => {
    const random = new RandomStream(order);
    const gram = crossProduct(
      new Float64Array(30 * order).map(() => random.normal()),
      order,
    );
    const inverse = new GramFactor(gram.slice(), order, { relative: 1e-10, absolute: 0 }).inverse();
    expect(distance(inverse, choleskyInverse(cholesky(gram) as Float64Array))).toBeLessThan(1e-13);
  });
});

describe("the facial set", () => {
  test("2 x 2 x 2 without a three-way term: every pattern of zeros", () => {
    // The one relation among the log fits is the contrast of odd and even cells. So the estimate exists just when all
    // empty cells have one parity; otherwise every empty cell is lost.
    const model = new LoglinearModel(shape(2, 2, 2), "(a+b+c)^2");
    for (let pattern = 1; pattern < 256; pattern++) {
      const counts = new Float64Array(8).map((_, i) => ((pattern >> i) & 1) * (i + 1));
      const parities = new Set([0, 1, 1, 0, 1, 0, 0, 1].filter((_, i) => counts[i] === 0));
      const { support, df, converged } = model.fit(counts);
      expect(Array.from(support)).toEqual(Array.from(counts, (count) => Number(parities.size < 2 || count > 0)));
      expect([df, converged]).toEqual([Number(parities.size < 2), true]);
    }
  });

  test("the fit is the limit of the fits with a little added to each cell", () => {
    const formulas = fc.constantFrom("(a+b+c)^2", "a*b + b*c", "a + b + score(a):score(b):c", "a*c + b + same(a,b)");
    const check = (counts: Float64Array, formula: string) => {
      const model = new LoglinearModel(shape(3, 3, 3), formula);
      const fit = model.fit(counts);
      expect(fit.converged).toBe(true);
      expect(distance(fit.fitted, model.fit(counts.map((count) => count + 1e-8)).fitted)).toBeLessThan(1e-4);
      const gaps = counts.map((count, i) => count - fit.fitted[i]);
      for (const column of model.basis(fit.support)) expect(Math.abs(dot(column, gaps))).toBeLessThan(1e-9);
      expect(sum(model.information(fit.fitted).leverages())).toBeCloseTo(fit.rank, 7);
    };
    fc.assert(fc.property(tables(27, [0, 0, 0, 1, 2, 5]), formulas, check), { seed: 2, numRuns: 150 });
  });

  test("closed forms agree with Newton's method on the same columns", () => {
    const variables = shape(2, 3, 2, 2);
    const check = (counts: Float64Array, formula: string) => {
      const model = new LoglinearModel(variables, formula);
      const columns = model.basis(counts.map(() => 1)).map((column, j) => [`x${j}`, column]);
      const [closed, general] = [model, new LoglinearModel(variables, Object.fromEntries(columns))].map((each) =>
        each.fit(counts),
      );
      expect([closed.df, closed.support]).toEqual([general.df, general.support]);
      expect(distance(closed.fitted, general.fitted)).toBeLessThan(1e-9);
      const leverages = general.model.information(general.fitted).leverages();
      expect(distance(model.closedFormLeverages(closed) ?? [], leverages)).toBeLessThan(1e-9);
    };
    const formulas = fc.constantFrom("a*b + c*d + b*c", "a*b*c + b*c*d", "a*b + a*c + a*d", "a + c", "1");
    fc.assert(fc.property(tables(24, [0, 0, 1, 2.5, 7]), formulas, check), { seed: 3, numRuns: 60 });
  });
});

describe("coefficients", () => {
  const counts = Float64Array.of(20, 11, 4, 9, 17, 12, 3, 10, 25);
  const coefficients = (formula: ConstructorParameters<typeof LoglinearModel>[1], options = {}) => {
    const model = new LoglinearModel(shape(3, 3), formula, options);
    const { fitted } = model.fit(counts);
    const values = model.information(fitted).coefficients(fitted);
    return Object.fromEntries(model.names.map((name, j) => [name, values[j]]));
  };

  test("sum contrasts of the saturated model are the double-centred logs", () => {
    const logs = counts.map(Math.log);
    const [row, column] = [(logs[3] + logs[4] + logs[5]) / 3, (logs[0] + logs[3] + logs[6]) / 3];
    const found = coefficients("a:b", { contrasts: "sum" });
    expect(found["a=2"]).toBeCloseTo(row - sum(logs) / 9, 12);
    expect(found["a=2:b=1"]).toBeCloseTo(logs[3] - row - column + sum(logs) / 9, 12);
  });

  test("scores far from 0 lose no digits, and are not centred", () => {
    const formula = "a + b + score(a):score(b)";
    const [near, far] = [0, 1e6].map((shift) =>
      coefficients(formula, { scores: { b: [1, 2, 3].map((s) => s + shift) } }),
    );
    const slope = near["score(a):score(b)"];
    expect(Object.keys(far)).toEqual(["(Intercept)", "a=2", "a=3", "b=2", "b=3", "score(a):score(b)"]);
    expect(far["score(a):score(b)"]).toBeCloseTo(slope, 10);
    expect(far["a=2"]).toBeCloseTo(near["a=2"] - 1e6 * slope, 4);
  });

  test("a matrix that spans the constant keeps its columns", () => {
    const found = coefficients(Array.from(counts, (_, i) => [Number(i < 3), Number(i >= 3)]));
    expect(Object.keys(found)).toEqual(["x1", "x2"]);
    expect(distance(Object.values(found), [Math.log(35 / 3), Math.log(76 / 6)])).toBeLessThan(1e-12);
  });
});

test("a minimum divergence fit is not beaten by its neighbours", () => {
  const model = new LoglinearModel(shape(2, 2, 3), "a*b + c");
  const check = (counts: Float64Array, lambda: number, penalty: number | undefined) => {
    const fit = model.fit(counts, { estimatorLambda: lambda, penalty });
    const divergence = (m: Float64Array) => {
      const cell = (y: number, e: number) =>
        y > 0
          ? (y * ((y / e) ** lambda - 1)) / (lambda * (lambda + 1)) + (e - y) / (lambda + 1)
          : (penalty ?? 1 / (lambda + 1)) * e;
      return 2 * sum(counts.map((y, i) => cell(y, (m[i] * sum(counts)) / sum(m))));
    };
    expect(fit.converged).toBe(true);
    expect(fit.objective).toBeCloseTo(divergence(fit.fitted), 9);
    for (const column of model.basis(fit.support)) {
      for (const step of [-1e-4, 1e-4]) {
        const moved = fit.fitted.map((m, i) => m * Math.exp(step * column[i]));
        expect(divergence(moved)).toBeGreaterThan(fit.objective - 1e-11);
      }
    }
  };
  const settings = [fc.constantFrom(-0.9, -0.5, 2 / 3, 2), fc.constantFrom(undefined, 0.5, 1)] as const;
  fc.assert(fc.property(tables(12, [0, 1, 2, 6]), ...settings, check), { seed: 4, numRuns: 60 });
});

test("nesting is judged by column spaces", () => {
  const models = (...formulas: string[]) => formulas.map((formula) => new LoglinearModel(shape(3, 2, 3), formula));
  expect(() => checkNested(models("score(a) + b", "a + b + score(a):score(b)", "a*b"))).not.toThrow();
  expect(() => checkNested(models("score(a):b", "a + score(a):score(b)"))).not.toThrow();
  expect(() => checkNested(models("a*b", "a*c + b"))).toThrow(/not nested.*does not contain/);
  expect(() => checkNested(models("b", "score(b)"))).toThrow(/not nested.*same model/);
});
