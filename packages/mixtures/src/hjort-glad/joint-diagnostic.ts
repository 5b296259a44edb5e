// The score z of `diagnostic.ts` in several columns.
import { sampleQuantiles, toExtended } from "@x/core";
import { evenDraws, evenNormals } from "../distribution/even-points.js";
import { NormalGroup } from "../distribution/normal-group.js";
import { decay } from "../lattice/decay.js";
import { type LargestZ, zScore } from "./diagnostic.js";
import type { JointEstimate } from "./joint-law.js";
import { logStartAt } from "./joint-product.js";
import type { StartDiagnostic } from "./options.js";

/** The logs of the start and of the correction, and z, at each of a flat list of points. */
function scoresAt({ start, logLevel, kernels }: JointEstimate, n: number, points: Float64Array): Float64Array[] {
  const { centres, logWeights, covariance } = kernels;
  const d = start[0].dimension;
  const kernel = new NormalGroup(Float64Array.of(1), centres.subarray(0, d), covariance);
  const [sources, targets] = [kernel.sphere(centres), kernel.sphere(points)];
  const logStart = logStartAt(start, points);
  const logs = new Float64Array(logWeights.length);
  const logCorrection = logStart.map((_, p) => {
    let most = -Infinity;
    for (let i = 0; i < logs.length; i++) {
      let square = 0;
      for (let j = 0; j < d; j++) square += (sources[i * d + j] - targets[p * d + j]) ** 2;
      logs[i] = logWeights[i] - square / 2;
      if (logs[i] > most) most = logs[i];
    }
    let total = 0;
    for (let i = 0; i < logs.length; i++) total += decay(most - logs[i]);
    return kernel.logPeak + most + Math.log(total);
  });
  const logRoughness = kernel.logPeak - (d / 2) * Math.LN2;
  const z = logCorrection.map((log, p) => zScore(log, logRoughness - Math.log(n) - Math.max(logStart[p], logLevel)));
  return [logStart, logCorrection, z];
}

export function diagnoseJoint(estimate: JointEstimate, n: number, at: readonly (readonly number[])[]): StartDiagnostic {
  const [logStart, logCorrection, scores] = scoresAt(estimate, n, new Float64Array(at.flat()));
  const [startDensity, correctionFactor, z] = [logStart.map(Math.exp), logCorrection.map(Math.exp), scores].map(
    (values) => Array.from(values, (value) => (Number.isNaN(value) ? null : toExtended(value))),
  );
  return { startDensity, correctionFactor, z };
}

const PROBES = 500;

/** Makes the search for the largest |z|, over the densest 95% of some points that are spread evenly under the start. */
export function largestJointZ(dimension: number): (estimate: JointEstimate, n: number) => LargestZ {
  const normals = evenNormals(dimension, PROBES);
  return (estimate, n) => {
    const parts = estimate.start.map((group) => {
      const count = Math.ceil(group.weights[0] * PROBES - 1e-6) || 1;
      return evenDraws(group, group.weights, normals.subarray(0, count * dimension)).points;
    });
    const [logStart, , scores] = scoresAt(estimate, n, new Float64Array(parts.flatMap((points) => [...points])));
    const [least] = sampleQuantiles(logStart, [0.05]);
    const z = scores.reduce((most, score, p) => (logStart[p] >= least ? Math.max(most, Math.abs(score)) : most), 0);
    return { z, level: Math.exp(least) };
  };
}
