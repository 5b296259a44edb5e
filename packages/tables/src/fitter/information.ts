import { diagonalOf, logEach } from "@x/core";
import { positiveCells } from "./axes.js";
import type { Coding } from "./coding.js";
import type { ModelColumns } from "./columns.js";
import type { GramFactor } from "./gram-factor.js";
import type { ModelStructure } from "./structure.js";

/**
 * X′WX of a loglinear model on the cells of positive weight, and what follows from it. Vectors of coefficients follow
 * the model's `names`, with NaN for one that those cells do not identify.
 */
export interface LoglinearInformation {
  /** The coefficients of fitted values that lie in the model. */
  coefficients(fitted: Float64Array): Float64Array;
  /** The diagonal of (X′WX)⁻¹. */
  variances(): Float64Array;
  /** (X′WX)⁻¹, row after row. */
  covariance(): Float64Array;
  /** w x′(X′WX)⁻¹x for each cell. */
  leverages(): Float64Array;
  /** (X′WX)⁻¹X′v for a vector over the cells, of which those of weight 0 are ignored. */
  solve(vector: Float64Array): Float64Array;
  /** X(X′WX)⁻¹X′v, with 0 in the cells of weight 0. */
  project(vector: Float64Array): Float64Array;
}

export class Information implements LoglinearInformation {
  private readonly cells: Float64Array;
  private readonly factor: GramFactor;
  private readonly span?: GramFactor;
  private inverted?: Float64Array;
  private flags?: Uint8Array;

  constructor(
    private readonly structure: ModelStructure,
    private readonly columns: ModelColumns,
    private readonly coding: () => Coding,
    private readonly weights: Float64Array,
  ) {
    this.cells = positiveCells(weights);
    this.span = structure.spanOn(this.cells);
    this.factor = columns.factor(weights, this.span?.aliased ?? new Uint8Array(columns.count));
  }

  coefficients(fitted: Float64Array): Float64Array {
    const { exposure } = this.structure;
    const coefficients = new Float64Array(this.columns.count);
    const logs = fitted.slice();
    if (exposure) for (let i = 0; i < logs.length; i++) logs[i] /= exposure[i];
    logEach(logs, logs);
    const rest = new Float64Array(fitted.length);
    // The second pass recovers the digits that the normal equations lose.
    for (let pass = 0; pass < 2; pass++) {
      if (pass > 0) this.columns.times(coefficients, rest);
      weighGaps(logs, rest, this.weights);
      for (const [j, change] of this.normalSolution(rest).entries()) coefficients[j] += change;
    }
    return this.reported(coefficients);
  }

  variances(): Float64Array {
    return this.coding().isIdentity ? this.reported(diagonalOf(this.inverse)) : diagonalOf(this.covariance());
  }

  covariance(): Float64Array {
    const [order, size] = [this.columns.count, this.estimable.length];
    const half = Array.from({ length: order }, (_, i) =>
      this.coding().report(this.inverse.subarray(i * order, (i + 1) * order)),
    );
    const covariance = new Float64Array(size * size).fill(Number.NaN);
    const column = new Float64Array(order);
    for (let j = 0; j < size; j++) {
      if (!this.estimable[j]) continue;
      for (let i = 0; i < order; i++) column[i] = half[i][j];
      const row = this.reported(column);
      for (let i = 0; i <= j; i++) covariance[i * size + j] = covariance[j * size + i] = row[i];
    }
    return covariance;
  }

  leverages(): Float64Array {
    return this.columns.quadraticForms(this.inverse).map((form, i) => form * this.weights[i]);
  }

  solve(vector: Float64Array): Float64Array {
    return this.reported(this.normalSolution(this.onCells(vector)));
  }

  project(vector: Float64Array): Float64Array {
    return this.onCells(this.columns.times(this.normalSolution(this.onCells(vector))));
  }

  private normalSolution(vector: Float64Array): Float64Array {
    return this.factor.solve(this.columns.transposeTimes(vector));
  }

  private onCells(vector: Float64Array): Float64Array {
    const kept = new Float64Array(vector.length);
    for (let i = 0; i < kept.length; i++) if (this.cells[i]) kept[i] = vector[i];
    return kept;
  }

  private reported(coefficients: Float64Array): Float64Array {
    const { estimable } = this;
    return this.coding()
      .report(coefficients)
      .map((value, j) => (estimable[j] ? value : Number.NaN));
  }

  private get inverse(): Float64Array {
    this.inverted ??= this.factor.inverse();
    return this.inverted;
  }

  /** Weights that span over 15 orders of magnitude lose columns too, and their coefficients are then not known. */
  private get estimable(): Uint8Array {
    const isSound = this.factor.rank === (this.span?.rank ?? this.columns.count);
    this.flags ??= this.coding().estimable(isSound ? this.span : this.factor);
    return this.flags;
  }
}

/** Overwrites `others` with weight × (value − other), and with 0 where the weight is not positive. */
function weighGaps(values: Float64Array, others: Float64Array, weights: Float64Array): void {
  for (let i = 0; i < others.length; i++) others[i] = weights[i] > 0 ? weights[i] * (values[i] - others[i]) : 0;
}
