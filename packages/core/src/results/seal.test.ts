import { expect, test } from "vitest";
import { checkOptionNames, sealResult } from "../index.js";

const base = { method: "m", n: 1, warnings: [] };

test("a sealed result equals its copy through JSON", () => {
  const result = sealResult({ ...base, absent: undefined, deep: { values: [-0, null, "Infinity"] } });
  expect(JSON.parse(JSON.stringify(result))).toStrictEqual(result);
});

test("a NaN never leaves a method", () => {
  expect(() => sealResult({ ...base, deep: { values: [1, Number.NaN] } })).toThrow(/result.deep.values/);
});

test("a misspelt option is refused", () => {
  expect(() => checkOptionNames({ resample: 9 }, ["resamples", "seed"])).toThrow(/Did you mean "resamples"/);
});

test("a long list of numbers is held to the same rules", () => {
  const withLast = (last) => ({ method: "", n: 1, warnings: [], list: [...new Array(100).fill(0.5), 0, null, last] });
  expect(sealResult(withLast(-0)).list.slice(-3)).toEqual([0, null, 0]);
  for (const fault of [NaN, Infinity, -Infinity]) expect(() => sealResult(withLast(fault))).toThrow("result.list");
});
