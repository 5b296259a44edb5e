import { RandomStream } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { gramMatrix, NORMAL_OVERLAP, sumBells } from "./overlap.js";
import { Points } from "./points.js";

function sorted(count, dimension, spread) {
  const random = new RandomStream(count);
  const points = new Points(
    new Float64Array(count * dimension).map(() => spread * random.normal()),
    dimension,
  );
  return points.pick(points.order());
}

test("sums of bells by SIMD equal plain ones", () => {
  const counts = fc.oneof(fc.integer({ min: 16, max: 99 }), fc.integer({ min: 2040, max: 2060 }));
  fc.assert(
    fc.property(counts, fc.integer({ min: 1, max: 4 }), fc.constantFrom(1, 10), (count, d, spread) => {
      const [centres, targets] = [sorted(7, d, spread), sorted(count, d, spread)];
      const sums = () => sumBells(NORMAL_OVERLAP, centres, Float64Array.of(1, 2, 3, 4, 5, 6, 7), targets);
      expect(sums()).toBeNear([...withoutSimd(sums)], 1e-13, 1e-16);
    }),
  );
});

test.each([2, 40])("a skyline of spread %d, full or banded, solves its system", (spread) => {
  const centres = sorted(70, 3, spread);
  const weights = new Float64Array(70).map((_, i) => Math.sin(i));
  const gram = gramMatrix(NORMAL_OVERLAP, centres, 0.1);
  expect(gram.factorise()).toBe(true);
  const image = sumBells(NORMAL_OVERLAP, centres, weights, centres).map((value, i) => value + 0.1 * weights[i]);
  expect(gram.solve(image)).toBeNear([...weights], 0, 1e-10);
});
