// The judge itself, on tests whose sizes are known.
import { XstatError } from "@x/core";
import { expect, test } from "vitest";
import { tableOf } from "./rows.js";
import { runSimulation } from "./run.js";
import { Tally } from "./tally.js";

const verdicts = (simulation) => tableOf(simulation, runSimulation(simulation)).rows.map((row) => row.verdicts);
const study = (simulate, more = {}) => ({ name: "made up", sizes: [10, 1000], simulate, ...more });
const SPARSE = [{ code: "sparse", message: "" }];

test("a uniform p-value holds, and one that is too small or too large fails unless it is discrete", () => {
  const simulate = (_, random) => {
    const p = random.uniform();
    return { warnings: [], pValues: { fair: p, liberal: p / 2, timid: 2 * p, lumpy: 2 * p } };
  };
  expect(verdicts(study(simulate, { discrete: ["lumpy", "liberal"] }))).toEqual([
    ["holds", "holds"],
    ["fails", "fails"],
    ["fails", "fails"],
    ["holds", "holds"],
  ]);
});

test("a warning excuses only the small size, and only if it marks the bad samples", () => {
  const marking = (marks) => (_, random) => {
    const isBad = random.uniform() < 0.3;
    return { warnings: marks(isBad) ? SPARSE : [], pValues: { test: random.uniform() / (isBad ? 5 : 1) } };
  };
  const judge = (marks) => verdicts(study(marking(marks), { warnedBy: ["sparse"] }))[0];
  expect(judge((isBad) => isBad)).toEqual(["warns", "fails"]);
  expect(judge((isBad) => !isBad)).toEqual(["fails", "fails"]);
});

test("normal intervals cover as the normal law says", () => {
  const simulate = (_, random) => {
    const within = (half, x = random.normal()) => [{ lower: x - half, upper: x + half, truth: 0 }];
    return { warnings: [], intervals: { right: within(1.96), narrow: within(1.645), wide: within(2.576) } };
  };
  expect(verdicts(study(simulate)).map(([, large]) => large)).toEqual(["holds", "fails", "fails"]);
});

test("copies of one event do not shrink the error", () => {
  const tally = new Tally();
  for (let i = 0; i < 100; i++) tally.add(i < 20 ? 7 : 0, 7);
  expect(tally.estimate().standardError).toBeNear(Math.sqrt((0.2 * 0.8) / 100));
});

test("a figure reproduces only within its error", () => {
  const figures = { right: { value: 0.5, standardError: 0 }, wrong: { value: 0.55, standardError: 0 } };
  const simulate = (random) => ({ right: random.uniform(), wrong: random.uniform() });
  expect(verdicts({ name: "made up", source: "", runs: 2000, simulate, figures })).toEqual([["holds"], ["fails"]]);
});

test("a study that is always refused is an error, not a pass", () => {
  const refuse = () => {
    throw new XstatError("invalid-data", "no");
  };
  expect(() => runSimulation(study(refuse))).toThrow("no sample");
});
