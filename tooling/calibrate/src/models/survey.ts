// Complex samples for the studies of the survey commands, and what those studies read from a result.
import { type Coefficient, categoricalSampler, drawDirichlet, type RandomStream, toShares } from "@x/core";
import type { Attempt, Figure } from "../study.js";
import { pValuesOf } from "./p-values.js";

/** Two PSUs a stratum: about as many as NHANES has, and as many as a demographic and health survey. */
export const PSU_SIZES = { sizes: [30, 500], unit: "PSUs" } as const;
export const STRATIFIED = { weights: "weight", strata: "stratum", clusters: "psu" } as const;
export const UNITS_A_PSU = 20;

const CONTRAST = "it ignores the design, and is labelled as for comparison only";
export const UNCORRECTED = Object.fromEntries(
  ["", "nested "].flatMap((prefix) => ["pearson", "likelihoodRatio"].map((name) => [prefix + name, CONTRAST])),
);

/** The columns of a design with two PSUs a stratum, and weights from 0.5 to 1.5. */
export function designColumns(
  psuCount: number,
  random: RandomStream,
): Record<"psu" | "stratum" | "weight", Float64Array> {
  const psu = new Float64Array(psuCount * UNITS_A_PSU).map((_, row) => Math.floor(row / UNITS_A_PSU));
  return { psu, stratum: psu.map((id) => id >> 1), weight: psu.map(() => 0.5 + random.uniform()) };
}

/** The columns a, b, … of units in Dirichlet-multinomial PSUs with a correlation of 0.05, so a design effect of 1.95. */
export function clusteredCells(
  psuCount: number,
  probabilities: readonly number[],
  levelCounts: readonly number[],
  random: RandomStream,
): Record<string, Float64Array> {
  const shapes = probabilities.map((p) => 19 * p);
  const cells = new Float64Array(psuCount * UNITS_A_PSU);
  for (let start = 0; start < cells.length; start += UNITS_A_PSU) {
    const draw = categoricalSampler(drawDirichlet(random, shapes));
    for (let row = start; row < start + UNITS_A_PSU; row++) cells[row] = draw(random);
  }
  let stride = probabilities.length;
  const columns = levelCounts.map((count, v) => {
    stride /= count;
    return ["abc"[v], cells.map((cell) => Math.floor(cell / stride) % count)];
  });
  return Object.fromEntries(columns);
}

/**
 * A stratified sample of such PSUs from a population with these cell probabilities. The last level of `a` is drawn at
 * twice the rate of the others and has half their weight, so the design effects differ.
 */
export function tableSample(
  psuCount: number,
  probabilities: readonly number[],
  levelCounts: readonly number[],
  random: RandomStream,
): Record<string, Float64Array> {
  const last = levelCounts[0] - 1;
  const firstDoubled = (last * probabilities.length) / levelCounts[0];
  const drawn = toShares(Float64Array.from(probabilities, (p, cell) => (cell >= firstDoubled ? 2 * p : p)));
  const columns = clusteredCells(psuCount, [...drawn], levelCounts, random);
  const design = designColumns(psuCount, random);
  return { ...columns, ...design, weight: design.weight.map((w, row) => (columns.a[row] === last ? w / 2 : w)) };
}

/** The p-value of each test of a family, by its name after a prefix. */
export function familyOf(tests: object | null | undefined, prefix: string = ""): ReturnType<typeof pValuesOf> {
  return pValuesOf(Object.fromEntries(Object.entries(tests ?? {}).map(([name, test]) => [prefix + name, test])));
}

/** Limits that are listed apart, with the values that they should hold. */
export function attemptsOf(
  { lower, upper }: Readonly<Record<"lower" | "upper", readonly (number | null | readonly (number | null)[])[]>>,
  truths: readonly number[],
): Attempt[] {
  const [lows, highs] = [lower.flat(), upper.flat()];
  return lows.length === truths.length ? truths.map((truth, i) => ({ lower: lows[i], upper: highs[i], truth })) : [];
}

/** The intervals of coefficients. Those that `truths` does not name are 0. */
export function coefficientAttempts(
  coefficients: readonly Coefficient[] | null,
  truths: Readonly<Record<string, number>>,
): Attempt[] {
  return (coefficients ?? []).map(({ term, lower, upper }) => ({ lower, upper, truth: truths[term] ?? 0 }));
}

/** The main effects of independent variables a, b, … whose levels count from 0. */
export function mainEffects(...margins: readonly (readonly number[])[]): Record<string, number> {
  return Object.fromEntries(
    margins.flatMap((margin, v) => margin.map((p, k) => [`${"abc"[v]}=${k}`, Math.log(p / margin[0])])),
  );
}

/** Rejection rates from so many runs, printed to so many decimals. */
export function rateFigures(
  runs: number,
  rates: Readonly<Record<string, number>>,
  decimals: number = 3,
): Record<string, Figure> {
  const allowance = 0.5 * 10 ** -decimals;
  return Object.fromEntries(
    Object.entries(rates).map(([name, value]) => [
      name,
      { value, standardError: Math.sqrt((value * (1 - value)) / runs), allowance },
    ]),
  );
}
