import fc from "fast-check";
import { expect, test } from "vitest";
import { tilesSimd } from "../compiled/tiles.js";
import * as core from "../index.js";

const size = (min, max) => fc.integer({ min, max });
const noise = (length, seed) => {
  const random = new core.RandomStream(seed, length);
  return new Float64Array(length).map(() => random.normal());
};

/** The heap is first filled with NaN, which shows any read of what a tile's overhang met. */
function expectTwinsToAgree(compute) {
  tilesSimd(1e5).heap.fill(Number.NaN);
  expect(compute()).toBeNear([...withoutSimd(compute)], 1e-11, 1e-11);
}

test("tiled products agree with plain ones at every overhang", () => {
  fc.assert(
    fc.property(size(1, 140), size(1, 140), size(1, 70), (rows, inner, columns) => {
      const [a, b] = [noise(rows * inner, 1), noise(inner * columns, 2)];
      expectTwinsToAgree(() => core.multiply(a, b, inner));
      expectTwinsToAgree(() => core.crossProduct(b, columns));
      expectTwinsToAgree(() => core.crossProduct(b, columns, [...noise(inner, 3)]));
    }),
  );
});

test("tiled factors, solves and inverses agree with plain ones, and read only the lower triangle", () => {
  fc.assert(
    fc.property(size(20, 70), size(1, 11), (order, count) => {
      const whole = core.crossProduct(noise(2 * order * order, 1), order);
      const a = whole.map((x, at) => (at % order > at / order ? Number.NaN : x));
      const [factor, vectors] = [core.cholesky(a), noise(count * order, 2)];
      expectTwinsToAgree(() => core.cholesky(a));
      expectTwinsToAgree(() => core.solveLower(factor, vectors));
      expectTwinsToAgree(() => core.choleskySolve(factor, vectors));
      expectTwinsToAgree(() => core.choleskyInverse(factor));
      expect(core.cholesky(core.crossProduct(noise((order - 1) * order, 3), order), 1e-8)).toBeNull();
    }),
    { numRuns: 30 },
  );
});
