import fc from "fast-check";
import { expect, test } from "vitest";
import * as core from "../index.js";

const { cholesky, crossProduct, diagonalMatrix, multiply, transpose } = core;
const range = (length) => Array.from({ length }, (_, i) => i);
const entries = (length) =>
  fc.array(fc.integer({ min: -3, max: 3 }), { minLength: length, maxLength: length }).map((x) => Float64Array.from(x));
const size = fc.integer({ min: 1, max: 11 });
const identity = (order) => [...diagonalMatrix(Array(order).fill(1))];
const definite = size.chain((order) =>
  entries(order * order).map((x) => [order, crossProduct(x, order).map((v, i) => v + identity(order)[i])]),
);

test("products agree with their definitions", () => {
  const shapes = fc.tuple(size, size, size);
  const cases = shapes.chain(([r, m, c]) =>
    fc.tuple(fc.constant([r, m, c]), entries(r * m), entries(m * c), entries(m)),
  );
  fc.assert(
    fc.property(cases, ([[r, m, c], a, b, w]) => {
      const product = range(r * c).map((at) =>
        core.sum(range(m).map((k) => a[Math.floor(at / c) * m + k] * b[k * c + (at % c)])),
      );
      expect(multiply(a, b, m)).toBeNear(product);
      const weighted = [...multiply(transpose(b, c), multiply(diagonalMatrix(w), b, m), m)];
      expect(crossProduct(b, c, w)).toBeNear(weighted);
      expect(core.sandwich(transpose(b, c), diagonalMatrix(w))).toBeNear(weighted);
    }),
  );
});

test("factors, solves, inverses and spectra rebuild a positive definite matrix", () => {
  fc.assert(
    fc.property(definite, ([order, a]) => {
      const factor = cholesky(a);
      const copy = a.slice();
      expect(cholesky(copy, 0, copy)).toEqual(factor);
      expect(crossProduct(transpose(factor, order), order)).toBeNear([...a], 0, 1e-10);
      expect(core.choleskySolve(factor, a)).toBeNear(identity(order), 0, 1e-10);
      expect(core.solveLinear(a, a)).toBeNear(identity(order), 0, 1e-10);
      expect(multiply(core.choleskyInverse(factor), a, order)).toBeNear(identity(order), 0, 1e-10);
      const { values, vectors } = core.symmetricEigen(a);
      expect(crossProduct(vectors, order, values)).toBeNear([...a], 0, 1e-10);
      expect(core.choleskyLogDeterminant(factor)).toBeNear(core.sum(values.map(Math.log)), 0, 1e-10);
      const falling = [...values].sort((x, y) => y - x);
      expect(core.symmetricEigenvalues(a)).toBeNear(falling, 1e-11);
    }),
  );
});

test("a dependent column is found whatever the units", () => {
  const x = Float64Array.from(range(6).flatMap((i) => [1, 1e-9 * i, 0, 1e6 * (0.1 + 0.3 * i), i * i]));
  expect(core.aliasedColumns(crossProduct(x, 5))).toEqual([2, 3]);
  expect(cholesky(crossProduct(core.subMatrix(x, 5, null, [0, 1, 3]), 3))).toBeNull();
  expect(cholesky(crossProduct(core.subMatrix(x, 5, null, [0, 1, 4]), 3))).not.toBeNull();
  expect(cholesky(Float64Array.of(Number.NaN))).toBeNull();
});

test("a projection is its own pseudo-inverse", () => {
  const centring = identity(4).map((v) => v - 0.25);
  const { inverse, rank } = core.pseudoInverse(Float64Array.from(centring));
  expect(rank).toBe(3);
  expect(inverse).toBeNear(centring, 1e-12);
});

test("eigenvalues alone agree with the full decomposition on sparse, indefinite and singular matrices", () => {
  const cases = fc
    .tuple(size, size)
    .chain(([order, rank]) => fc.tuple(fc.constant(order), entries(order * rank), entries(rank)));
  fc.assert(
    fc.property(cases, fc.constantFrom(1e-200, 1, 1e100), ([order, x, weights], scale) => {
      const a = crossProduct(
        x.map((v) => Math.trunc(v / 2)),
        order,
        weights,
      );
      const values = core.symmetricEigenvalues(a.map((v) => v * scale)).map((v) => v / scale);
      expect(values).toBeNear([...core.symmetricEigen(a).values], 0, 1e-12);
    }),
    { numRuns: 500 },
  );
});
