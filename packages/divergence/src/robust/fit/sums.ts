// The passes over a sample.
import { expEach } from "@x/core";
import { doublesList, RUN, STRIDE } from "../../kernel/long-lists.js";
import { boxCox, type Density, type Described, type Weighted } from "../families/density.js";

/** With g = (f / exp(level))^t, the means over a sample of (g − 1) / t, which is log f − level at t = 0, and of g u. */
interface Sums {
  readonly excess: number;
  readonly first: Float64Array;
}

/** Of a weight g. The score of so wild a value may overflow. */
const NEGLIGIBLE = 1e-15;

/** Above this t, exp(t x) − 1 loses few digits, and is faster than `expm1`. */
const SMALL_TUNING = 0.01;

interface Workspace extends Described {
  readonly powers: Float64Array;
}

let store: Float64Array | undefined;
let workspace: Workspace | undefined;

/** A fit makes hundreds of short passes, so they share their lists. */
function workspaceOf(length: number): Workspace {
  if (workspace?.logs.length !== length) {
    store ??= new Float64Array(4 * STRIDE);
    const all = store;
    const [logs, first, second, powers] = [0, 1, 2, 3].map((k) => all.subarray(k * STRIDE, k * STRIDE + length));
    workspace = { logs, first, second, powers };
  }
  return workspace;
}

export function tiltedSums(density: Density, sample: Weighted, t: number): Sums {
  if (!density.describe) return sumOneByOne(density, sample, t);
  const { values, shares } = sample;
  const totals = new Float64Array(3);
  for (let start = 0; start < values.length; start += RUN) {
    const run = values.length > RUN ? values.subarray(start, start + RUN) : values;
    const described = workspaceOf(run.length);
    density.describe(run, described);
    if (t > SMALL_TUNING) raiseByExp(described, t);
    else for (let i = 0; i < run.length; i++) described.powers[i] = boxCox(described.logs[i], t);
    addRun(described, shares, start, t, totals);
  }
  return { excess: totals[2], first: Float64Array.of(totals[0], totals[1]) };
}

function sumOneByOne(density: Density, { values, shares }: Weighted, t: number): Sums {
  const [first, score] = [new Float64Array(density.point.length), new Float64Array(density.point.length)];
  let excess = 0;
  for (let i = 0; i < values.length; i++) {
    const term = boxCox(density.log(values[i]) - density.level, t);
    const share = shares[shares.length > 1 ? i : 0];
    excess += share * term;
    const weight = 1 + t * term;
    if (!(weight > NEGLIGIBLE)) continue;
    density.score(values[i], score);
    for (let j = 0; j < first.length; j++) first[j] += share * weight * score[j];
  }
  return { excess, first };
}

/** Writes (g − 1) / t into `powers`. */
function raiseByExp({ logs, powers }: Workspace, t: number): void {
  const reciprocal = 1 / t;
  for (let i = 0; i < logs.length; i++) powers[i] = t * logs[i];
  expEach(powers, powers);
  for (let i = 0; i < powers.length; i++) powers[i] = (powers[i] - 1) * reciprocal;
}

/** Adds a run's two weighted scores, then its excess, to `totals`. */
function addRun(
  { first, second, powers }: Workspace,
  shares: Float64Array,
  start: number,
  t: number,
  totals: Float64Array,
): void {
  const stride = shares.length > 1 ? 1 : 0;
  let excess = 0;
  let byFirst = 0;
  let bySecond = 0;
  for (let i = 0; i < powers.length; i++) {
    const share = shares[(start + i) * stride];
    const weight = 1 + t * powers[i];
    excess += share * powers[i];
    if (weight > NEGLIGIBLE) {
      byFirst += share * weight * first[i];
      bySecond += share * weight * second[i];
    }
  }
  totals[0] += byFirst;
  totals[1] += bySecond;
  totals[2] += excess;
}

/** f^b over its largest value in the sample, at each value less `origin`. */
export function observationWeights(density: Density, values: Float64Array, origin: number, b: number): number[] {
  const weights = doublesList(values.length);
  if (b === 0) return weights.fill(1);
  let highest = -Infinity;
  for (let start = 0; start < values.length; start += RUN) {
    highest = Math.max(highest, writeLogs(density, values, origin, start, weights));
  }
  for (let start = 0; start < values.length; start += RUN) toWeights(weights, start, highest, b);
  return weights;
}

/** Writes log f − level for one run, and returns the highest. */
function writeLogs(density: Density, values: Float64Array, origin: number, start: number, into: number[]): number {
  const described = workspaceOf(Math.min(RUN, values.length - start));
  const { logs, powers: shifted } = described;
  for (let i = 0; i < logs.length; i++) shifted[i] = values[start + i] - origin;
  if (density.describe) density.describe(shifted, described);
  else for (let i = 0; i < logs.length; i++) logs[i] = density.log(shifted[i]) - density.level;
  let highest = -Infinity;
  for (let i = 0; i < logs.length; i++) {
    into[start + i] = logs[i];
    if (logs[i] > highest) highest = logs[i];
  }
  return highest;
}

function toWeights(logs: number[], start: number, highest: number, b: number): void {
  const { powers } = workspaceOf(Math.min(RUN, logs.length - start));
  for (let i = 0; i < powers.length; i++) powers[i] = b * (logs[start + i] - highest);
  expEach(powers, powers);
  for (let i = 0; i < powers.length; i++) logs[start + i] = powers[i];
}
