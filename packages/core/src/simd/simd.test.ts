import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { elementwiseSimd } from "../compiled/elementwise.js";
import { expEach, logEach, simdModule } from "../index.js";

const ONLY_MEMORY = "AGFzbQEAAAAFAwEAAQcKAQZtZW1vcnkCAA==";
const EDGES = [0, -0, 1, -1, Number.NaN, Infinity, -Infinity, 5e-324, 2 ** -1022, Number.MAX_VALUE, 709.78, 709.79];
const grid = (length, at) => Float64Array.from({ length }, (_, i) => at(i / length));
const twoUnits = [2 * Number.EPSILON, 5e-324];

afterEach(() => vi.restoreAllMocks());

test("exp and log are within two units in the last place over their whole range", () => {
  expect(elementwiseSimd(1)).not.toBeNull();
  const ranges = [(u) => 1500 * u - 760, (u) => 4 * u - 2, (u) => 2 ** (2100 * u - 1076), (u) => 1 + (u - 0.5) * 1e-9];
  for (const values of [...ranges.map((at) => grid(20001, at)), Float64Array.from([...EDGES, ...EDGES, ...EDGES])]) {
    for (const [each, plain] of [
      [expEach, Math.exp],
      [logEach, Math.log],
    ]) {
      const [copy, expected] = [values.slice(), Array.from(values, plain)];
      const results = Array.from(each(copy, copy));
      expect(results.map(Number.isNaN)).toEqual(expected.map(Number.isNaN));
      expect(results.filter((x) => !Number.isNaN(x))).toBeNear(
        expected.filter((x) => !Number.isNaN(x)),
        ...twoUnits,
      );
      expect(withoutSimd(() => Array.from(each(values)))).toEqual(expected);
    }
  }
});

test("a heap is as long as asked, and a huge one is not kept", () => {
  const open = simdModule(ONLY_MEMORY);
  fc.assert(fc.property(fc.integer({ min: 0, max: 1e5 }), (length) => open(length).heap.length >= length));
  expect(open(5e6).heap.length).toBeGreaterThanOrEqual(5e6);
  expect(open(1).heap.length).toBeLessThan(5e6);
  expect(open(2 ** 29)).toBeNull();
});

test("nothing is compiled before the first use, and a refusal is final", () => {
  const compile = vi.spyOn(WebAssembly, "Module").mockImplementation(
    class {
      constructor() {
        throw new WebAssembly.CompileError("forbidden by the content security policy");
      }
    },
  );
  const open = simdModule(ONLY_MEMORY);
  expect(compile).not.toHaveBeenCalled();
  expect([open(1), open(1)]).toEqual([null, null]);
  expect(compile).toHaveBeenCalledOnce();
});
