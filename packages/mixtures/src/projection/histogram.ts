import { categoricalSampler, gather, type RandomStream } from "@x/core";
import { groupItems } from "../lattice/cell-index.js";
import { type BinnedAxis, tabulateBins } from "./bins.js";
import type { RowPilot } from "./smoothed.js";

/**
 * A histogram of occupied cells alone. They are kept in runs that differ only on the last axis, so that a cell costs
 * three multiplications and the products over the other axes are paid once a run.
 */
export class HistogramPilot implements RowPilot {
  private readonly shares: Float64Array;
  private readonly lastBins: Int32Array;
  /** Run r holds the cells `runStarts[r]` up to `runStarts[r + 1]`, and has the other bins `runBins[r (d − 1) + j]`. */
  private readonly runStarts: Int32Array;
  private readonly runBins: Int32Array;
  /** The first run of each bin of the first axis. */
  private readonly firstRuns: Int32Array;
  private readonly pulls: Float64Array;

  constructor(
    private readonly axes: readonly BinnedAxis[],
    rowShares: Float64Array,
  ) {
    const { bins, shares } = tabulateBins(axes, rowShares);
    const last = axes.length - 1;
    let order: Int32Array = new Int32Array(shares.length).map((_, cell) => cell);
    for (let j = last; j >= 0; j--) {
      const before = order;
      const keys = before.map((cell) => bins[j][cell]);
      order = groupItems(keys, axes[j].values.length).order.map((place) => before[place]);
    }
    const leading = bins.slice(0, last);
    const starts = new Int32Array(order.keys()).filter(
      (place) => place === 0 || leading.some((axis) => axis[order[place]] !== axis[order[place - 1]]),
    );
    this.shares = gather(shares, order);
    this.lastBins = order.map((cell) => bins[last][cell]);
    this.runStarts = new Int32Array(starts.length + 1).fill(order.length);
    this.runStarts.set(starts);
    this.runBins = new Int32Array(starts.length * last).map((_, i) => bins[i % last][order[starts[(i / last) | 0]]]);
    this.firstRuns = groupItems(
      starts.map((place) => bins[0][order[place]]),
      axes[0].values.length,
    ).starts;
    this.pulls = new Float64Array(last);
  }

  at(centre: Float64Array): number {
    const { axes, shares, lastBins, runStarts } = this;
    const { values } = axes[axes.length - 1];
    let total = 0;
    for (let run = this.moveTo(centre), end = this.endRun(); run < end; run++) {
      const product = this.leadingProduct(run);
      if (product === 0) continue;
      let inner = 0;
      for (let cell = runStarts[run], stop = runStarts[run + 1]; cell < stop; cell++) {
        inner += shares[cell] * values[lastBins[cell]];
      }
      total += product * inner;
    }
    return total;
  }

  withDerivatives(centre: Float64Array, gradient: Float64Array, hessian: Float64Array): number {
    const { axes, shares, lastBins, runStarts, runBins, pulls } = this;
    const dimension = axes.length;
    const last = dimension - 1;
    const { values, slopes, curvatures } = axes[last];
    gradient.fill(0);
    hessian.fill(0);
    let total = 0;
    for (let run = this.moveTo(centre), end = this.endRun(); run < end; run++) {
      const product = this.leadingProduct(run);
      if (product === 0) continue;
      let value = 0;
      let slope = 0;
      let curvature = 0;
      for (let cell = runStarts[run], stop = runStarts[run + 1]; cell < stop; cell++) {
        const bin = lastBins[cell];
        value += shares[cell] * values[bin];
        slope += shares[cell] * slopes[bin];
        curvature += shares[cell] * curvatures[bin];
      }
      value *= product;
      slope *= product;
      total += value;
      gradient[last] += slope;
      hessian[last * dimension + last] += product * curvature;
      for (let j = 0; j < last; j++) {
        const axis = axes[j];
        const bin = runBins[run * last + j];
        const inverse = 1 / axis.values[bin];
        const pull = axis.slopes[bin] * inverse;
        pulls[j] = pull;
        gradient[j] += value * pull;
        hessian[last * dimension + j] += slope * pull;
        hessian[j * dimension + j] += value * axis.curvatures[bin] * inverse;
        for (let l = 0; l < j; l++) hessian[j * dimension + l] += value * pull * pulls[l];
      }
    }
    for (let j = 0; j < dimension; j++) {
      for (let l = 0; l < j; l++) hessian[l * dimension + j] = hessian[j * dimension + l];
    }
    return total;
  }

  sampler(): (random: RandomStream) => Float64Array {
    const { axes, runStarts, runBins, lastBins } = this;
    const last = axes.length - 1;
    const drawCell = categoricalSampler(this.shares);
    return (random) => {
      const cell = drawCell(random);
      const run = runStarts.findIndex((start) => start > cell) - 1;
      return Float64Array.from(axes, (axis, j) =>
        axis.draw(j < last ? runBins[run * last + j] : lastBins[cell], random),
      );
    };
  }

  /** Moves every axis to a centre, and returns the first run within reach. */
  private moveTo(centre: Float64Array): number {
    const { axes } = this;
    for (let j = 0; j < axes.length; j++) axes[j].moveTo(centre[j]);
    if (axes.length > 1) return this.firstRuns[axes[0].from];
    // In one dimension the cells are the bins and make one run, which is cut down to those within reach.
    this.runStarts[0] = axes[0].from;
    this.runStarts[1] = axes[0].to;
    return 0;
  }

  private endRun(): number {
    return this.axes.length > 1 ? this.firstRuns[this.axes[0].to] : 1;
  }

  private leadingProduct(run: number): number {
    const last = this.axes.length - 1;
    let product = 1;
    for (let j = 0; j < last; j++) product *= this.axes[j].values[this.runBins[run * last + j]];
    return product;
  }
}
