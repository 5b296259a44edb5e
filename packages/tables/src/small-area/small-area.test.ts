import { mean, sum, XstatError } from "@x/core";
import { expect, test } from "vitest";
import { states } from "./fixtures/states.js";
import { fitSmallArea } from "./small-area.js";

const towns = {
  town: ["north", "north", "north", "north", "south", "south", "south", "south"],
  smoker: [0, 0, 1, 1, 0, 0, 1, 1],
  ill: [0, 1, 0, 1, 0, 1, 0, 1],
  n: [30, 10, 6, 4, 8, 2, 7, 3],
};
const named = { vars: ["smoker", "ill"], count: "n", by: "town" };
const short = { ...named, chainLength: 100 };
const withRow = (...row) =>
  Object.fromEntries(Object.entries(towns).map(([name, column], i) => [name, [...column, row[i]]]));
const codes = ({ warnings }) => warnings.map(({ code }) => code);

// Woo, Nandram and Kim, table 3: the mean and sd of the first cell in states 1 and 4. Long runs differ from the paper by
// up to 0.003, and these short chains add as much again.
test.each([
  ["Ig", { mechanism: "ignorable", independentFirst: true }, [0.084, 0.009, 0.048, 0.017]],
  ["Nig1", { prior: "data-based", independentFirst: true }, [0.082, 0.011, 0.067, 0.014]],
  ["Nig2", { bound: [0.0203, 0.2217], independentFirst: true }, [0.082, 0.012, 0.065, 0.015]],
  ["Nig3", { prior: "data-based" }, [0.094, 0.013, 0.072, 0.017]],
  ["Nig4", { bound: [0.0203, 0.2217] }, [0.093, 0.015, 0.072, 0.016]],
  ["direct Ig", { mechanism: "ignorable", independentFirst: true, unpooled: true }, [0.085, 0.01, 0.023, 0.014]],
])("the published estimates hold: %s", (_, model, published) => {
  const result = fitSmallArea(states, { ...model, samplingFraction: 0.05, chains: 1, chainLength: 600 });
  const ours = [0, 3].flatMap((a) => [result.groups[a].estimate[0], result.groups[a].sd[0]]);
  for (const [i, value] of ours.entries()) expect(Math.abs(value - published[i])).toBeLessThan(0.006);
  expect([result.n, result.groups[3].population]).toEqual([1777, 960]);
  expect(result.hyperparameters === null && result.concentration === null).toBe(model.unpooled === true);
});

test("a census with nothing missing is known exactly, and raises no alarm", () => {
  const result = fitSmallArea(towns, { ...short, samplingFraction: 1, concentration: 5 });
  const { estimate, sd, lower, upper, proportions } = result.groups[0];
  for (const shares of [estimate, lower, upper, proportions]) expect(shares.flat()).toEqual([0.6, 0.2, 0.12, 0.08]);
  expect(sd.flat()).toEqual([0, 0, 0, 0]);
  expect(result).toMatchObject({ converged: true, warnings: [], diagnostics: { maxRHat: null } });
});

test("a huge concentration gives every area, even an unclassified one, the product of two beta laws", () => {
  const { groups } = fitSmallArea(withRow("east", null, null, 9), {
    ...named,
    mechanism: "ignorable",
    concentration: 1e15,
  });
  for (const { estimate, sd } of groups) {
    expect(Math.abs(estimate[0][0] - (51 * 52) / 72 ** 2)).toBeLessThan(0.004);
    expect(Math.abs(sd[0][0] - 0.053505)).toBeLessThan(0.003);
  }
  expect(groups[2]).toMatchObject({ group: "east", n: 9, completeCases: 0, proportions: null });
});

test("a tiny concentration leaves each area its own shares", () => {
  const { groups } = fitSmallArea(towns, { ...named, chainLength: 400, mechanism: "ignorable", concentration: 1e-9 });
  expect(Math.abs(groups[1].estimate[1][0] - 0.35)).toBeLessThan(0.012);
  const { estimate } = fitSmallArea(withRow("east", 0, null, 0), {
    ...short,
    concentration: 1e-9,
    samplingFraction: 0.1,
  }).groups[2];
  expect(sum(estimate.flat())).toBeCloseTo(1, 12);
});

test("the draws are those that were summarised, and respect the sample and the bound", () => {
  const data = { ...withRow("south", 1, null, 5), size: [60, 60, null, 60, 30, 30, 30, 30, 30] };
  const result = fitSmallArea(data, { ...short, population: "size", bound: [0.7, 0.9], keepDraws: true });
  const [, south] = result.draws.proportions;
  expect(south.map((draws) => mean(draws))).toEqual(result.groups[1].estimate.flat());
  expect(south[0]).toHaveLength(400);
  for (let i = 0; i < 400; i++) {
    expect(sum(south.map((draws) => draws[i]))).toBeCloseTo(1, 12);
    expect(Math.round(30 * (south[2][i] + south[3][i]))).toBeGreaterThanOrEqual(15);
  }
  expect(Math.min(...result.draws.hyperparameters[0].rest[0])).toBeGreaterThan(0.7);
  expect(JSON.parse(JSON.stringify(result))).toEqual(result);
});

test("the form of the data and the order of the chains change nothing, but the seed does", () => {
  const estimates = (...input) => fitSmallArea(...input).groups.map(({ estimate }) => estimate);
  const expected = estimates(towns, short);
  const records = towns.n.flatMap((n, i) =>
    Array(n).fill({ town: towns.town[i], smoker: towns.smoker[i], ill: towns.ill[i] }),
  );
  const nested = [
    [
      [30, 10, 0],
      [6, 4, 0],
      [0, 0, 0],
    ],
    [
      [8, 2, 0],
      [7, 3, 0],
      [0, 0, 0],
    ],
  ];
  const scheduler = (job, finished) => {
    for (let part = job.partCount - 1; part >= 0; part--) finished(part, structuredClone(job.run(part)));
  };
  expect(estimates(records, { by: "town", chainLength: 100 })).toEqual(expected);
  expect(estimates(nested, { chainLength: 100 })).toEqual(expected);
  expect(estimates(towns, { ...short, scheduler })).toEqual(expected);
  expect(estimates(towns, { ...short, seed: 2 })).not.toEqual(expected);
});

test("doubts are reported", () => {
  const result = fitSmallArea(withRow("east", null, null, 99), { ...named, chainLength: 20, unpooled: true });
  expect(result.converged).toBe(false);
  expect(codes(result)).toEqual(["mostly-missing", "mostly-missing", "unreliable", "not-converged"]);
});

test("huge counts give their own shares, with a warning about the measures of fit", () => {
  const table = [
    [6e12, 2e12, 0],
    [1e12, 1e12, 0],
    [0, 0, 0],
  ];
  const result = fitSmallArea([table, table], { mechanism: "ignorable", chainLength: 20 });
  expect(result.groups[0].estimate).toBeNear(
    [
      [0.6, 0.2],
      [0.1, 0.1],
    ],
    1e-5,
  );
  expect(codes(result)).toContain("approximate");
});

const sized = (size) => ({ ...towns, size: [500, 500, 500, 500, ...size] });
const wide = Object.fromEntries([..."abcdefghijkl"].map((name) => [name, [0, 1]]));

test.each([
  [withRow("north", 0, 0, 1.5), {}, /row 9.*fractional/],
  [withRow("north", 0, 0, -1), {}, /negative/],
  [withRow("north", 0, 0, "-"), {}, /structural zero/],
  [withRow(null, 0, 0, 1), {}, /row 9, column "town"/],
  [{ ...towns, ill: Array(8).fill(0) }, {}, /only one level/],
  [towns, { by: undefined }, /`by`/],
  [towns, { samplingFraction: 0 }, /samplingFraction/],
  [towns, { samplingFraction: 1.2 }, /samplingFraction/],
  [towns, { samplingFraction: 0.5, population: [100, 100] }, /Give one/],
  [towns, { population: [100] }, /one size for each/],
  [towns, { bound: [0.5, 0.5] }, /0 <= a < b < 1/],
  [towns, { bound: [0.5, 1] }, /0 <= a < b < 1/],
  [towns, { concentration: 0 }, /concentration/],
  [sized([12, 12, 12, 12]), { population: "size" }, /population of area "south".*below its sample/],
  [sized([90, 90, 91, 90]), { population: "size" }, /row 7.*population of area "south"/],
  [sized([null, null, null, null]), { population: "size" }, /"south" is missing/],
  [{ ...wide, town: [1, 1], n: [1, 1] }, { vars: Object.keys(wide) }, /ten million/],
])("bad input is refused: case %#", (data, options, message) => {
  const run = () => fitSmallArea(data, { ...short, ...options });
  expect(run).toThrow(XstatError);
  expect(run).toThrow(message);
});
