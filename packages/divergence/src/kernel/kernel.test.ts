import { RandomStream, sum } from "@x/core";
import { expect, test } from "vitest";
import { cressieReadTerm, divergenceBetween, goodnessOfFitTest } from "../index.js";

const random = new RandomStream(3);
const list = (length, draw) => Array.from({ length }, (_, i) => draw(i));

test.each([0, 2 / 3])("the closed form at lambda %d joins the general one beside it", (lambda) => {
  for (let k = 0; k < 2000; k++) {
    const q = 10 ** (40 * random.uniform() - 20);
    const p = q * Math.exp(random.normal() * 10 ** (1 - 9 * random.uniform()));
    expect(cressieReadTerm(p, q, lambda)).toBeNear(cressieReadTerm(p, q, lambda + 1e-15), 3e-13);
  }
});

test.each([1e-7, 0.05, 3])("the usual measures are those of single calls, over several runs (spread %d)", (spread) => {
  const q = list(2501, (i) => (i === 7 ? 0 : 1 + random.integer(1e11)));
  const p = q.map((count) => Math.round(count * Math.exp(spread * random.uniform())));
  for (const [field, value] of Object.entries(divergenceBetween([p, q]).measures)) {
    const measure = field.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    const { divergence, contributions } = divergenceBetween([p, q], { measure });
    expect([value, sum(contributions)]).toBeNear([divergence, divergence]);
  }
});

test("a test over several runs of cells has the textbook statistics and residuals", () => {
  const [counts, weights] = [list(2500, () => random.integer(30)), list(2500, () => 1 + random.integer(3))];
  const n = sum(counts);
  const fitted = weights.map((weight) => (n * weight) / sum(weights));
  const { tests, residuals, observed } = goodnessOfFitTest(counts, { expected: weights });
  const total = (term) => sum(counts.map((count, i) => term(count, fitted[i])));
  expect(Object.values(tests).map(({ statistic }) => statistic)).toBeNear([
    total((o, e) => (o - e) ** 2 / e),
    total((o, e) => o && 2 * o * Math.log(o / e)),
    total((o, e) => 1.8 * o * ((o / e) ** (2 / 3) - 1)),
  ]);
  expect(residuals.adjusted).toBeNear(
    fitted.map((e, i) => (counts[i] - e) / Math.sqrt(e * (1 - e / n))),
    1e-11,
  );
  expect(observed).toEqual(counts);
});

test("many cells draw a warning on the likelihood ratio, though no expected count is small", () => {
  const warningsAt = (cells, count, options) => goodnessOfFitTest(new Array(cells).fill(count), options).warnings;
  expect(warningsAt(1000, 10)).toEqual([
    { code: "sparse", message: expect.stringContaining("likelihood ratio, whose") },
  ]);
  expect(warningsAt(1000, 10, { lambda: -0.5 })[0].message).toContain("and the power divergence");
  expect([warningsAt(1000, 100), warningsAt(6, 10)]).toEqual([[], []]);
  expect(warningsAt(1000, 2)).toHaveLength(1);
});

test.each([1e-7, 0.05, 3, 80])("SIMD and plain code agree, with empty and vanishing cells (spread %d)", (spread) => {
  const q = list(1501, (i) => (i === 3 ? 0 : i === 4 ? 1e-200 : 1 + random.integer(1e11)));
  const p = q.map((count, i) => (i === 5 && spread > 1 ? 0 : count * Math.exp(spread * random.uniform())));
  const numbers = () => {
    const { divergence, contributions, measures } = divergenceBetween([p, q]);
    return [divergence, ...contributions, ...Object.values(measures).map(Number).filter(Number.isFinite)];
  };
  expect(numbers()).toBeNear(withoutSimd(numbers));
});
