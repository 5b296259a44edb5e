import { notConverged, toArray, type Warning } from "@x/core";
import { type DensityFields, type DensityOptions, type DensityResult, densityFields } from "../distribution/fields.js";
import { type PerColumn, perColumn } from "../least-squares/bandwidth.js";
import { type KernelComponent, normalComponents, storedNormals } from "../least-squares/components.js";
import { NORMAL_OVERLAP, sumBells } from "../least-squares/overlap.js";
import { Points } from "../least-squares/points.js";
import { distinctRows, Frame } from "../least-squares/rows.js";
import type { FreeFit } from "./free-centres.js";
import { evaluateEach, type SmoothedPilot } from "./smoothed.js";

/** The result of `projectPilot`, and most of that of `fitProjection`. */
export interface ProjectPilotResult extends DensityResult {
  /** The sd of every component. */
  readonly bandwidth: PerColumn;
  readonly components: readonly KernelComponent[];
  /** Q: the integrated squared distance from the pilot, less the integral of the pilot's square. */
  readonly objective: number;
  /** Q is at most this far above its minimum, unless the search missed a point. */
  readonly gap: number;
  readonly converged: boolean;
  readonly iterations: number;
  /** For one column, D − λ at each `grid.x`. At the optimum it is never negative, and is 0 at every centre. */
  readonly optimality?: readonly number[];
}

/** A fit in the data's units. */
export function describeFit(
  fit: FreeFit,
  pilot: SmoothedPilot,
  frame: Frame,
  names: readonly string[] | undefined,
  options: DensityOptions,
): Omit<ProjectPilotResult, "method" | "n"> {
  const { points, shares } = distinctRows(frame.outward(fit.centres).columns(), fit.weights);
  const warnings: Warning[] = notConverged(
    fit,
    "It is a proper density, and `gap` bounds its squared error. Raise `bandwidth`.",
  );
  const fields = densityFields(storedNormals(points, shares, frame.bandwidth), options, { names }, { warnings });
  return {
    bandwidth: perColumn(frame.bandwidth),
    components: normalComponents(points, shares, frame.bandwidth),
    objective: frame.unit * fit.objective,
    gap: frame.unit * fit.gap,
    converged: fit.converged,
    iterations: fit.iterations,
    ...fields,
    optimality: fields.grid && points.dimension === 1 ? optimalityOver(fields.grid.x, fit, pilot, frame) : undefined,
    warnings,
  };
}

function optimalityOver(x: readonly number[], fit: FreeFit, pilot: SmoothedPilot, frame: Frame): number[] {
  const points = frame.inward(new Points(new Float64Array(x), 1));
  const smoothed = evaluateEach(pilot, points);
  const overlaps = sumBells(NORMAL_OVERLAP, fit.centres, fit.weights, points);
  return toArray(overlaps.map((overlap, i) => frame.unit * (overlap - smoothed[i] - fit.level)));
}

/** The pilot's own density over a grid: its smoothed value at a bandwidth far below its `width`. */
export function pilotOverGrid(
  grid: NonNullable<DensityFields["grid"]>,
  origin: readonly number[],
  width: readonly number[],
  build: (frame: Frame) => SmoothedPilot,
): number[] | number[][] {
  const frame = new Frame(
    origin,
    width.map((v) => 1e-6 * v),
  );
  const pilot = build(frame);
  const along = (points: Points): number[] =>
    toArray(evaluateEach(pilot, frame.inward(points)).map((value) => Math.max(0, frame.unit * value)));
  if (!("y" in grid)) return along(new Points(new Float64Array(grid.x), 1));
  const y = new Float64Array(grid.y);
  return grid.x.map((x) => along(Points.ofColumns([y.map(() => x), y])));
}
