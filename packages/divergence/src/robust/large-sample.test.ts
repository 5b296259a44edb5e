import { drawExponential, RandomStream, sum } from "@x/core";
import { expect, test } from "vitest";
import { sketchOf } from "./fit/sketch.js";
import { fitRobust } from "./robust.js";

const draw = (n, next) => {
  const random = new RandomStream(4);
  return new Float64Array(n).map((_, i) => next(random, i));
};
const estimates = ({ coefficients }) => coefficients.map(({ estimate }) => estimate);

test.each([
  ["normal", (random) => random.normal()],
  ["Cauchy", (random) => random.normal() / random.normal()],
  ["half tied", (random, i) => (i % 2 ? 0 : random.normal())],
  ["sorted", (_, i) => i / 1e4],
])("a sketch keeps the mass, the extremes and smooth means of %s values", (_, next) => {
  const values = draw(30_000, next);
  const { values: nodes, shares } = sketchOf(values, false);
  const bell = (x) => Math.exp(-0.2 * (x - 0.3) ** 2);
  const sorted = values.toSorted();
  expect(nodes.length).toBeLessThan(2000);
  expect(nodes).toEqual(nodes.toSorted());
  expect([sum(shares), nodes[0], nodes.at(-1)]).toBeNear([1, sorted[0], sorted.at(-1)]);
  expect(sum(nodes.map((x, k) => shares[k] * bell(x)))).toBeNear(sum(values.map(bell)) / values.length, 1e-7);
});

test("a large Weibull sample solves the likelihood equations at tuning 0, and its order changes no fit", () => {
  const values = draw(10_000, (random) => 3 * drawExponential(random) ** 0.7);
  const [scale, shape] = estimates(fitRobust(values, { family: "weibull", tuning: 0 }));
  const average = (f) => sum(values.map((x) => f((x / scale) ** shape))) / values.length;
  expect([average((z) => z), average((z) => (z - 1) * Math.log(z))]).toBeNear([1, 1], 1e-9);
  const [one, other] = [values, values.toSorted()].map((list) => fitRobust(list, { family: "weibull" }));
  expect(estimates(one)).toBeNear(estimates(other), 1e-9);
});

test("a large sample that is nearly all one value is refused for its ties, not as constant", () => {
  expect(() => fitRobust(draw(10_000, (_, i) => (i === 77 ? 2 : 1)))).toThrow(/too tied/);
});
