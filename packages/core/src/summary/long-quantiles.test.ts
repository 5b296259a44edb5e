import { expect, test } from "vitest";
import { RandomStream } from "../random/stream.js";
import { orderStatistics, sampleQuantiles } from "./quantiles.js";

const random = new RandomStream(1);

test.each([
  ["normal", () => random.normal()],
  ["Cauchy", () => random.normal() / random.normal()],
  ["tied", () => random.integer(4)],
  ["nearly constant", (i) => Number(i === 77)],
  ["sorted", (i) => i],
  ["partly infinite", (i) => (i % 999 === 1 ? (-1) ** i * Infinity : random.normal())],
])("a long %s list has the order statistics of its sorted copy", (_, draw) => {
  const values = Array.from({ length: 20_002 }, (__, i) => draw(i));
  const sorted = Float64Array.from(values).sort();
  const ranks = [20_002, 1, 5000, 5001, 5000, 19_990];
  expect(orderStatistics(values, ranks)).toEqual(ranks.map((rank) => sorted[rank - 1]));
  expect(sampleQuantiles(values, [0.5])).toBeNear([(sorted[10_000] + sorted[10_001]) / 2]);
});
