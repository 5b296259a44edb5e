// For each package, a call whose result has a closed form.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { shell } from "./shell.js";

interface KnownResult {
  readonly name: string;
  /** An expression that calls it and gives a number or `null`, valid in JavaScript and in strict TypeScript. */
  readonly call: string;
  readonly value: number;
}

export const KNOWN: Readonly<Record<string, KnownResult>> = {
  core: { name: "chiSquaredUpper", call: "chiSquaredUpper(2, 2)", value: Math.exp(-1) },
  divergence: {
    name: "goodnessOfFitTest",
    // X² = 10 on 2 df.
    call: "goodnessOfFitTest([10, 20, 30]).tests.pearson.pValue",
    value: Math.exp(-5),
  },
  tables: {
    name: "independenceTest",
    // Fisher's tea-tasting table.
    call: "independenceTest([[3, 1], [1, 3]]).tests.fisher?.pValue ?? null",
    value: 34 / 70,
  },
  survey: {
    name: "surveyEstimate",
    // The residual totals of the two clusters are ±20, and the weights sum to 8.
    call: `surveyEstimate({ psu: [1, 1, 2, 2], w: [1, 3, 2, 2], y: [10, 30, 20, 50] }, { column: "y", weights: "w", clusters: "psu" }).estimates[0].standardError`,
    value: 5,
  },
  mixtures: {
    name: "fitMixture",
    // Two groups too far apart to share a point, each of variance 2/3.
    call: "fitMixture([1, 2, 3, 101, 102, 103], { components: 2 }).logLikelihood",
    value: 6 * Math.log(0.5) - 3 * Math.log((4 * Math.PI) / 3) - 3,
  },
  hmm: {
    name: "fitHmm",
    // With one state, the posterior mean of the chance of a dry day is (6 + 1) / (11 + 2).
    call: `fitHmm([0, 3, 0, "T", 8, 1, null, 0, 2, 6, 0, 0], { states: 1, components: 1 }).states[0].dryProbability`,
    value: 7 / 13,
  },
};

/** Has an installed `xstat` analyse a user's file, with resamples on two threads and a picture. */
export function expectCommandToWork(project: string): void {
  writeFileSync(join(project, "tea.csv"), "guess,milk,tea\nmilk,3,1\ntea,1,3\n");
  const line = "node_modules/.bin/xstat table independence tea.csv --resamples 1e6 --threads 2 --plot x.png --json";
  const { pearson } = JSON.parse(shell(line, project)).tests;
  expect(pearson.statistic).toBeCloseTo(2, 12);
  // Four standard errors from the exact p-value.
  expect(Math.abs(pearson.resampledPValue - 34 / 70)).toBeLessThan(0.002);
  const picture = readFileSync(join(project, "x.png"));
  expect(picture.toString("latin1", 1, 4)).toBe("PNG");
  expect(picture.length).toBeGreaterThan(5000);
  expect(shell("node_modules/.bin/xstat density kde example:faithful.csv --column waiting", project)).toContain("272");
}
