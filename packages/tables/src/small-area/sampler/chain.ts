import type { RandomStream } from "@x/core";
import type { Layout, Model } from "../design.js";
import { FitRecorder, type FitSums } from "../fit-measures.js";
import { drawCounts } from "./draws.js";
import { ShareSampler } from "./shares.js";
import { dispersedStart, PoolSampler, type PoolState } from "./sweep.js";

export const WARM_UP = 250;

/** What a stretch of a chain is to do. */
interface Plan {
  readonly drawCount: number;
  /** The number of sweeps for each stored draw. */
  readonly thinning: number;
  /** Set if only μ, ν and τ are wanted. */
  readonly isPilot: boolean;
}

/** A stretch of a chain, as plain data that can pass between threads. */
export interface Stretch {
  readonly states: readonly PoolState[];
  /** Quantity after quantity: τ, μ and ν of each pool, then the cells of each area. */
  readonly draws: Float64Array;
  readonly fit: FitSums;
}

/** The number of quantities that are stored for each pool: τ, μ and ν. */
export function hyperparameterCount({ firstCount, restCount }: Layout): number {
  return 1 + firstCount + restCount;
}

export function quantityCount({ layout, pools }: Model, isPilot: boolean): number {
  const proportions = pools.reduce((total, { areas }) => total + areas.length * layout.cellCount, 0);
  return pools.length * hyperparameterCount(layout) + (isPilot ? 0 : proportions);
}

/** Returns a function that draws an area's population proportions. Its output is overwritten by the next call. */
function proportionSampler(
  random: RandomStream,
  dirichlet: ShareSampler,
  { layout: { cellCount, patterns }, isIgnorable }: Model,
): (sampler: PoolSampler, area: number) => Float64Array {
  const shares = new Float64Array(isIgnorable ? 1 : patterns.length);
  const mixed = new Float64Array(cellCount);
  const unsampled = new Float64Array(cellCount);
  return (sampler, area) => {
    const { patternSizes, n, population } = sampler.pool.areas[area];
    const { probabilities } = sampler.state;
    for (let t = 0; t < shares.length; t++) shares[t] = patternSizes[t] + 1;
    dirichlet.draw(shares, shares.length);
    mixed.fill(0);
    for (let t = 0; t < shares.length; t++) {
      const at = sampler.tableAt(area, t);
      for (let i = 0; i < cellCount; i++) mixed[i] += shares[t] * probabilities[at + i];
    }
    if (population === null) return mixed;
    drawCounts(random, population - n, mixed, cellCount, unsampled);
    for (let i = 0; i < cellCount; i++)
      mixed[i] = (sampler.completed[area * cellCount + i] + unsampled[i]) / population;
    return mixed;
  };
}

/** Carries a chain on from the given states, which it does not change, or starts one and warms it up. */
export function runStretch(random: RandomStream, model: Model, plan: Plan, from?: readonly PoolState[]): Stretch {
  const { drawCount, thinning, isPilot } = plan;
  const states = model.pools.map((pool, p): PoolState => {
    if (!from) return dispersedStart(random, model, pool);
    const { first, rest, concentration, probabilities } = from[p];
    return { first: first.slice(), rest: rest.slice(), concentration, probabilities: probabilities.slice() };
  });
  const dirichlet = new ShareSampler(random);
  const samplers = model.pools.map((pool, p) => new PoolSampler(random, dirichlet, model, pool, states[p]));
  const advance = (sweeps: number): void => {
    for (const sampler of samplers) for (let i = 0; i < sweeps; i++) sampler.sweep();
  };
  const drawProportions = proportionSampler(random, dirichlet, model);
  const recorder = new FitRecorder(
    model.layout,
    model.pools.flatMap(({ areas }) => areas),
  );
  const draws = new Float64Array(quantityCount(model, isPilot) * drawCount);
  const store = (values: Float64Array, at: number): number => {
    for (let i = 0; i < values.length; i++) draws[at + i * drawCount] = values[i];
    return at + values.length * drawCount;
  };

  if (!from) advance(WARM_UP);
  for (let draw = 0; draw < drawCount; draw++) {
    advance(thinning);
    let at = draw;
    for (const { concentration, first, rest } of states) {
      draws[at] = concentration;
      at = store(rest, store(first, at + drawCount));
    }
    if (isPilot) continue;
    for (const sampler of samplers) {
      for (let a = 0; a < sampler.pool.areas.length; a++) at = store(drawProportions(sampler, a), at);
    }
    recorder.record(random, samplers);
  }
  return { states, draws, fit: recorder.sums };
}
