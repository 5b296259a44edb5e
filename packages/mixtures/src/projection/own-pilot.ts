import { checkNumber, checkOptionNames, quote, RandomStream, sealResult, type WorkOptions, XstatError } from "@x/core";
import { checkDensityOptions, DENSITY_OPTIONS, type DensityOptions } from "../distribution/fields.js";
import { checkScales, type PerColumn } from "../least-squares/bandwidth.js";
import { distinctRows, Frame, middleOf } from "../least-squares/rows.js";
import { readSample, type SampleData } from "../sample/sample.js";
import { describeFit, type ProjectPilotResult } from "./describe.js";
import { projectFreely } from "./free-centres.js";
import type { SmoothedPilot } from "./smoothed.js";
import { thinToCubes } from "./starts.js";

/** Any density that can be convolved with a normal, in the data's units. */
export interface Pilot {
  /** The number of observations behind it, which the result repeats. */
  readonly n: number;
  /** Numbers, or rows of numbers, that leave none of the pilot's mass more than about a bandwidth away. */
  readonly startPoints: ArrayLike<number> | readonly ArrayLike<number>[];
  /**
   * b(μ) = ∫φ(y − μ) pilot(y) dy, where φ is the normal density with the standard deviations `bandwidth`. It adds the
   * gradient of b in μ, and its whole Hessian by rows, to arrays that come filled with zeros.
   */
  smoothed(center: Float64Array, bandwidth: readonly number[], gradient: Float64Array, hessian: Float64Array): number;
}

/** The options of `projectPilot`. */
export interface ProjectPilotOptions extends DensityOptions, Pick<WorkOptions, "onProgress"> {
  /** The sd of every component: one number for all columns, or one for each. With no rows it cannot be chosen. */
  readonly bandwidth: PerColumn;
}

/**
 * Projects a pilot of the caller's own, as `fitProjection` does with one that it builds from rows (after Battey and
 * Liu 2013). For counts in bins of one width, `fitProjection` with the midpoints, `count` and `pilotWidth` is simpler.
 *
 * @example
 * const pointAtThree = {
 *   n: 1,
 *   startPoints: [2.5],
 *   smoothed([center], [h], gradient, hessian) {
 *     const z = (3 - center) / h;
 *     const value = Math.exp(-(z * z) / 2) / (h * Math.sqrt(2 * Math.PI));
 *     gradient[0] = (value * z) / h;
 *     hessian[0] = (value * (z * z - 1)) / (h * h);
 *     return value;
 *   },
 * };
 * Number(projectPilot(pointAtThree, { bandwidth: 2 }).components[0].mean.toFixed(4)); // => 3
 */
export function projectPilot(pilot: Pilot, options: ProjectPilotOptions): ProjectPilotResult {
  if (typeof pilot?.smoothed !== "function" || pilot.startPoints === undefined) {
    throw new XstatError("invalid-data", "A pilot must be an object with `n`, `startPoints` and `smoothed`.");
  }
  const given = options ?? {};
  checkOptionNames(given, [...DENSITY_OPTIONS, "bandwidth", "onProgress"]);
  const n = checkNumber("n", pilot.n, { above: 0 });
  const { columns, dimension } = readSample(pilot.startPoints as SampleData, {});
  const { seed } = checkDensityOptions(given, dimension);
  const starts = distinctRows(columns);
  const frame = new Frame(middleOf(starts), checkScales("bandwidth", given.bandwidth, dimension));
  const smoothed = inFrame(pilot, frame);
  const fit = projectFreely(smoothed, thinToCubes(frame.inward(starts.points)), new RandomStream(seed), given);
  // D integrates to 0 for a pilot of mass 1, so that λ cannot be positive at the optimum.
  if (fit.converged && fit.level > 1e-4 * Math.abs(fit.objective)) {
    const reason = "The pilot has a mass under 1, or `startPoints` miss some of it. Rescale it, or add start points.";
    throw new XstatError("invalid-data", reason);
  }
  const fields = describeFit(fit, smoothed, frame, undefined, given);
  return sealResult({ method: "Smooth projection density estimate", n, ...fields });
}

function inFrame(pilot: Pilot, { origin, bandwidth, unit }: Frame): SmoothedPilot {
  const dimension = origin.length;
  const withDerivatives = (centre: Float64Array, gradient: Float64Array, hessian: Float64Array): number => {
    const point = centre.map((z, j) => origin[j] + z * bandwidth[j]);
    const value = pilot.smoothed(point, [...bandwidth], gradient.fill(0), hessian.fill(0));
    if (!Number.isFinite(value) || !gradient.every(Number.isFinite) || !hessian.every(Number.isFinite)) {
      const reason = `At ${point.join(", ")}, the pilot's \`smoothed\` gave ${quote(value)}. It and its derivatives must be finite numbers.`;
      throw new XstatError("invalid-data", reason);
    }
    for (let j = 0; j < dimension; j++) {
      gradient[j] *= bandwidth[j] / unit;
      for (let l = 0; l < dimension; l++) hessian[j * dimension + l] *= (bandwidth[j] / unit) * bandwidth[l];
    }
    return value / unit;
  };
  const [slope, curvature] = [new Float64Array(dimension), new Float64Array(dimension ** 2)];
  return { withDerivatives, at: (centre) => withDerivatives(centre, slope, curvature) };
}
