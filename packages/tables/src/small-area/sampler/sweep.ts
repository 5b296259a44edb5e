import { drawDirichlet, type RandomStream } from "@x/core";
import { type Margin, type Model, type Pool, sumByClass } from "../design.js";
import { Centre } from "./centre.js";
import { drawCounts, sliceStep } from "./draws.js";
import { type Hyperparameters, moveAlongRidge } from "./ridge.js";
import type { ShareSampler } from "./shares.js";
import { Tally } from "./tally.js";

/** Where a chain stands in one pool, as plain data. */
export interface PoolState extends Hyperparameters {
  /** The table of each slice: of each area, or of each pattern within each area. */
  readonly probabilities: Float64Array;
}

/** The flat prior puts under 1e-17 beyond this |log τ|. */
const FURTHEST_LOG_CONCENTRATION = 40;

/** In a smaller slice, imputation mixes well enough alone. */
const RIDGE_SIZE = 50;

/** A start that is more dispersed than the posterior, so that R-hat can show a failure to mix. */
export function dispersedStart(random: RandomStream, model: Model, { areas }: Pool): PoolState {
  const { firstCount, restCount, cellCount, patterns } = model.layout;
  const first = drawDirichlet(random, new Float64Array(firstCount).fill(1));
  const least = model.bound ? (model.bound[0] + model.bound[1]) / 2 : 0;
  const rest = drawDirichlet(random, new Float64Array(restCount).fill(1)).map((share) => share * (1 - least));
  rest[0] += least;
  const probabilities = new Float64Array(areas.length * (model.isIgnorable ? 1 : patterns.length) * cellCount).map(
    (_, i) => first[Math.floor(i / restCount) % firstCount] * rest[i % restCount],
  );
  return { first, rest, concentration: model.concentration ?? Math.exp(6 * random.uniform()), probabilities };
}

/**
 * The partly collapsed Gibbs sampler of one pool. It changes `state` in place. An imputed answer that says nothing
 * more about μ, ν and τ is left out of their update, and out of the draw of r and q that follows it.
 */
export class PoolSampler {
  /** Each area's sample, with the missing answers filled in. */
  readonly completed: Float64Array;
  private readonly slicesPerArea: number;
  /** The number of vectors q in a slice. */
  private readonly rowCount: number;
  private readonly firstCounts: Float64Array;
  /** For each vector q, the counts in the classes of its slice's margin. */
  private readonly restCounts: Float64Array;
  private readonly first: Centre;
  private readonly rest: Centre;
  private readonly totals = new Tally();
  private readonly work: Readonly<Record<"r" | "q" | "sums" | "weights" | "parts", Float64Array>>;

  constructor(
    private readonly random: RandomStream,
    private readonly shares: ShareSampler,
    private readonly model: Model,
    readonly pool: Pool,
    readonly state: PoolState,
  ) {
    const { firstCount, restCount, cellCount, patterns } = model.layout;
    this.slicesPerArea = model.isIgnorable ? 1 : patterns.length;
    this.rowCount = model.independentFirst ? 1 : firstCount;
    const sliceCount = pool.areas.length * this.slicesPerArea;
    this.completed = new Float64Array(pool.areas.length * cellCount);
    this.firstCounts = new Float64Array(sliceCount * firstCount);
    this.restCounts = new Float64Array(sliceCount * this.rowCount * restCount);
    this.first = new Centre(state.first, pool.prior?.first);
    this.rest = new Centre(state.rest, pool.prior?.rest, model.bound);
    const buffer = (): Float64Array => new Float64Array(cellCount);
    this.work = { r: buffer(), q: buffer(), sums: buffer(), weights: buffer(), parts: buffer() };
    this.allocate();
  }

  /** Where the table of an area and a pattern starts in `state.probabilities`. */
  tableAt(area: number, pattern: number): number {
    return this.sliceOf(area, pattern) * this.model.layout.cellCount;
  }

  sweep(): void {
    this.updateHyperparameters();
    for (let a = 0; a < this.pool.areas.length; a++) {
      for (let t = 0; t < this.slicesPerArea; t++) this.drawTable(a, t);
    }
    this.allocate();
  }

  private sliceOf(area: number, pattern: number): number {
    return this.model.isIgnorable ? area : area * this.slicesPerArea + pattern;
  }

  /** Shares out each count among the cells that agree with it. */
  private allocate(): void {
    const { layout, isIgnorable, independentFirst } = this.model;
    const { firstCount, restCount, cellCount, patterns } = layout;
    const { completed, firstCounts, restCounts, rowCount } = this;
    const { weights, parts } = this.work;
    const { probabilities } = this.state;
    completed.fill(0);
    firstCounts.fill(0);
    restCounts.fill(0);
    for (let a = 0; a < this.pool.areas.length; a++) {
      for (let t = 0; t < patterns.length; t++) {
        const counts = this.pool.areas[a].counts[t];
        if (!counts) continue;
        const { seesFirst, seesRest, margin } = patterns[t];
        const { classSize, members } = margin;
        const { classOf } = patterns[isIgnorable ? 0 : t].restMargin;
        const informsFirst = seesFirst || (seesRest && !independentFirst);
        const slice = this.sliceOf(a, t);
        for (let c = 0; c < counts.length; c++) {
          if (counts[c] === 0) continue;
          for (let i = 0; i < classSize; i++)
            weights[i] = probabilities[slice * cellCount + members[c * classSize + i]];
          drawCounts(this.random, counts[c], weights, classSize, parts);
          for (let i = 0; i < classSize; i++) {
            const cell = members[c * classSize + i];
            const j = (cell / restCount) | 0;
            const row = slice * rowCount + (independentFirst ? 0 : j);
            completed[a * cellCount + cell] += parts[i];
            if (informsFirst) firstCounts[slice * firstCount + j] += parts[i];
            if (seesRest) restCounts[row * restCount + classOf[cell - j * restCount]] += parts[i];
          }
        }
      }
    }
  }

  private updateHyperparameters(): void {
    const { first, rest, totals, state, random, rowCount } = this;
    const { firstCount, restCount, firstMargin, patterns } = this.model.layout;
    first.clear();
    rest.clear();
    totals.clear();
    for (let a = 0, slice = 0; a < this.pool.areas.length; a++) {
      for (let t = 0; t < this.slicesPerArea; t++, slice++) {
        if (!this.model.isIgnorable && !this.pool.areas[a].counts[t]) continue;
        totals.add(first.add(firstMargin, this.firstCounts, slice * firstCount));
        for (let j = 0; j < rowCount && patterns[t].seesRest; j++) {
          totals.add(rest.add(patterns[t].restMargin, this.restCounts, (slice * rowCount + j) * restCount));
        }
      }
    }
    first.update(random, state.concentration);
    rest.update(random, state.concentration);
    if (this.model.concentration !== undefined) return;
    const gamma = this.pool.prior?.concentration;
    const logDensity = (logTau: number): number => {
      if (Math.abs(logTau) > FURTHEST_LOG_CONCENTRATION) return -Infinity;
      const tau = Math.exp(logTau);
      const logPrior = gamma ? gamma.shape * logTau - gamma.rate * tau : logTau - 2 * Math.log1p(tau);
      return logPrior + first.logNumerator(tau) + rest.logNumerator(tau) - totals.logRisingSum(tau);
    };
    state.concentration = Math.exp(sliceStep(random, logDensity, Math.log(state.concentration), 1.5));
  }

  private drawTable(area: number, pattern: number): void {
    const { layout, independentFirst } = this.model;
    const { firstCount, restCount, cellCount } = layout;
    const { seesFirst, seesRest, restMargin } = layout.patterns[pattern];
    const { first, concentration, probabilities } = this.state;
    const { r, q } = this.work;
    const slice = this.sliceOf(area, pattern);
    const at = slice * cellCount;
    const size = this.pool.areas[area].patternSizes[pattern];
    // With no counts to heed, one draw over all cells is quicker than a draw class by class.
    const margin = seesRest && size > 0 ? restMargin : layout.patterns[0].restMargin;
    for (let j = 0; j < firstCount; j++) r[j] = concentration * first[j] + this.firstCounts[slice * firstCount + j];
    this.shares.draw(r, firstCount);
    for (let j = 0; j < firstCount; j++) {
      if (j < this.rowCount) this.drawRest(margin, (slice * this.rowCount + j) * restCount);
      for (let k = 0; k < restCount; k++) probabilities[at + j * restCount + k] = r[j] * q[k];
    }
    if (!seesFirst && seesRest && !independentFirst && size >= RIDGE_SIZE) {
      moveAlongRidge(this.random, probabilities.subarray(at, at + cellCount), restMargin, this.state);
    }
  }

  /** Draws a vector q: the classes from their posterior, and the split within each from the prior. */
  private drawRest(margin: Margin, offset: number): void {
    const { classCount, classSize, members } = margin;
    const { rest, concentration } = this.state;
    const { q, sums, weights } = this.work;
    sumByClass(margin, rest, 0, sums);
    for (let c = 0; c < classCount; c++) sums[c] = concentration * sums[c] + this.restCounts[offset + c];
    this.shares.draw(sums, classCount);
    for (let c = 0; c < classCount; c++) {
      for (let i = 0; i < classSize; i++) weights[i] = concentration * rest[members[c * classSize + i]];
      this.shares.draw(weights, classSize);
      for (let i = 0; i < classSize; i++) q[members[c * classSize + i]] = sums[c] * weights[i];
    }
  }
}
