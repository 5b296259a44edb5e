import { dot, sum } from "@x/core";
import type { LoglinearFit } from "@x/tables";
import { cellsOf, columnsOn } from "../loglinear/models.js";
import { orthonormalise, scaledColumns } from "../rao-scott/projection.js";

/**
 * Coordinates z for the probabilities of a loglinear model around a fit, log p = log p₀ + B z, with B′ diag(p₀) B = I.
 * The multinomial information in z is then near the identity, which lets a gradient method converge in few steps. One
 * direction only rescales p, and changes nothing.
 */
export interface Chart {
  readonly size: number;
  probabilities(z: Float64Array): Float64Array;
  /** A gradient in z from one in log p. */
  pullBack(gradient: Float64Array): Float64Array;
}

/** The chart on a fit's facial set. A saturated model needs no matrix. */
export function chartAround({ model, fitted, df }: LoglinearFit): Chart {
  const cells = cellsOf(fitted);
  const onCells = (values: Float64Array): Float64Array => Float64Array.from(cells, (cell) => values[cell]);
  const n = sum(fitted);
  const centre = onCells(fitted).map((count) => count / n);
  const scales = centre.map(Math.sqrt);
  const basis = df > 0 ? orthonormalise(scaledColumns(columnsOn(model, fitted), scales)) : null;
  const combine = (z: Float64Array): Float64Array => {
    if (!basis) return z;
    const total = new Float64Array(cells.length);
    basis.forEach((direction, j) => {
      for (let i = 0; i < total.length; i++) total[i] += z[j] * direction[i];
    });
    return total;
  };
  const unscale = (values: Float64Array): Float64Array => values.map((value, i) => value / scales[i]);
  return {
    size: (basis ?? cells).length,
    probabilities(z) {
      const shifts = unscale(combine(z));
      const largest = shifts.reduce((a, b) => Math.max(a, b));
      const weights = shifts.map((shift, i) => centre[i] * Math.exp(shift - largest));
      const total = sum(weights);
      const p = new Float64Array(fitted.length);
      for (let i = 0; i < cells.length; i++) p[cells[i]] = weights[i] / total;
      return p;
    },
    pullBack(gradient) {
      const scaled = unscale(onCells(gradient));
      return basis ? Float64Array.from(basis, (direction) => dot(direction, scaled)) : scaled;
    },
  };
}
