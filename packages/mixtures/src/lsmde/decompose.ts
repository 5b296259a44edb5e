import { gather, mean, sum, type Warning, XstatError } from "@x/core";
import { type Programme, solveProgramme } from "../least-squares/active-set.js";
import { linkedGroups, Points } from "../least-squares/points.js";
import { distinctRows, type Rows } from "../least-squares/rows.js";
import type { ShiftKernel } from "./kernels.js";
import { meshAxes, meshPoints, signedWeights } from "./mesh.js";

/** Where the centres may lie (on the distinct rows, if neither is given), and what their weights may be. */
export interface Layout {
  readonly mesh?: number;
  /** Distinct, sorted, and in the data's units. */
  readonly centres?: Points;
  readonly constraint: "simplex" | "sum" | "none";
}

/** A fit at one bandwidth, in the data's units. */
interface Decomposition {
  readonly means: Points;
  readonly weights: Float64Array;
  readonly objective: number;
  readonly gap: number | null;
  readonly converged: boolean;
  readonly iterations: number;
  readonly warnings: Warning[];
}

/** Kernels further apart than this, in bandwidths, leave deep dips between them. */
const COARSE_STEP = 3;

/** The programme for some rows, with the axes of its mesh if it has one. */
export function programmeOf(rows: Rows, kernel: ShiftKernel, layout: Layout): Programme & { axes?: Float64Array[] } {
  const points = kernel.inward(rows.points);
  const axes = layout.mesh === undefined ? undefined : meshAxes(points, layout.mesh);
  const centres = axes ? meshPoints(axes) : layout.centres ? kernel.inward(layout.centres) : points;
  return { centres, targets: kernel.targets({ points, shares: rows.shares }, centres), overlap: kernel.overlap, axes };
}

export function decompose(rows: Rows, kernel: ShiftKernel, layout: Layout): Decomposition {
  const programme = programmeOf(rows, kernel, layout);
  const { centres, targets, overlap, axes } = programme;
  const warnings = axes ? coarseMesh(axes) : [];
  if (axes && layout.constraint !== "simplex") {
    const { weights, objective } = signedWeights(axes, targets, overlap, layout.constraint);
    if (!(sum(weights) > 1e-6)) {
      throw new XstatError(
        "invalid-option",
        "The `mesh` is so coarse that it misses the data. Raise it, or `bandwidth`.",
      );
    }
    const fit = { means: kernel.outward(centres), weights, objective: kernel.unit * objective };
    return { ...fit, gap: null, converged: true, iterations: 1, warnings: [...warnings, ...negativeWeights(weights)] };
  }
  const { support, weights, objective, gap, converged, iterations } = solveProgramme(programme);
  const means = axes ? kernel.outward(centres.pick(support)) : (layout.centres ?? rows.points).pick(support);
  return {
    means,
    weights,
    objective: kernel.unit * objective,
    gap: kernel.unit * gap,
    converged,
    iterations,
    warnings,
  };
}

/** Components pooled by single linkage at a distance of 1 in working coordinates, with their means in the data's. */
export function poolClusters({ means, weights }: Decomposition, kernel: ShiftKernel): Rows {
  const centres = kernel.inward(means);
  // Rounded data are often exactly a bandwidth apart, and rounding must not decide whether they join.
  const groups = linkedGroups(centres, 1 - 1e-9);
  const middles = groups.map((group) =>
    centres
      .pick(group)
      .columns()
      .map((column) => mean(column, gather(weights, group))),
  );
  const totals = Float64Array.from(groups, (group) => sum(gather(weights, group)));
  return distinctRows(kernel.outward(Points.of(middles, means.dimension)).columns(), totals);
}

function coarseMesh(axes: readonly Float64Array[]): Warning[] {
  const step = Math.max(...axes.map((axis) => axis[1] - axis[0]));
  const message = `The mesh points are ${Number(step.toPrecision(3))} bandwidths apart, too far to follow the data. Raise \`mesh\`, or leave it out.`;
  return step > COARSE_STEP ? [{ code: "approximate", message }] : [];
}

function negativeWeights(weights: Float64Array): Warning[] {
  const count = weights.filter((weight) => weight < 0).length;
  const message = `${count} of ${weights.length} weights ${count === 1 ? "is" : "are"} negative, so the density may be too. Quantiles and draws come from its positive part.`;
  return count > 0 ? [{ code: "negative-weights", message }] : [];
}
