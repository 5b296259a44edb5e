// The integrals of a floored estimate of two columns, to about 1e-9. The estimate is level × r, which is a normal
// mixture, plus a surplus (f₀ − level) r on the bounded region where the start is above its floor.
import { firstAtLeast, normalDensity } from "@x/core";
import { type JointLaw, type Law, lazy } from "../distribution/law.js";
import { multinormalLaw } from "../distribution/multinormal-mixture.js";
import type { NormalGroup } from "../distribution/normal-group.js";
import { integrateOver, integratePanel, panelNodes, visitNodes } from "../distribution/quadrature.js";
import { risingDistinct } from "../kernel/kernel-sum.js";
import { GaussianSums } from "../lattice/gaussian-sums.js";
import { extentOf, panelEdges, regionKnots, sdsAlong, sectionAt } from "./plane-region.js";

/** What a floored estimate cannot give in closed form. */
export interface FlooredIntegrals extends Pick<JointLaw, "cdf" | "hasExactCdf" | "moments" | "squaredIntegral"> {
  /** The log of the mass, in units of that of level × r. */
  logMass(): number;
  /** For fewer axes than all. */
  marginal: JointLaw["marginal"];
}

/** The widths of panels in sds of the narrowest term. Those across are also interpolated, and so are narrower. */
const [ACROSS, ALONG] = [1, 2.5];
const MOST_PANELS = 20_000;
/** Over this log ratio of the start's peak to its floor, the region passes the start's knots. */
const MOST_RISE = 30;

/** `kernels` is r, scaled to a mass of 1. There is no answer if the kernel is too narrow for the region to be covered. */
export function planeIntegrals(
  start: readonly NormalGroup[],
  logLevel: number,
  kernels: NormalGroup,
): FlooredIntegrals | undefined {
  /** The sds of the narrowest product of a kernel and a component: of a coordinate, and of the other given it. */
  const widths = [0, 1].map((axis) =>
    sdsAlong(kernels.covariance, axis).map(
      (sd, k) => 1 / Math.hypot(1 / sd, ...start.map(({ covariance }) => 1 / sdsAlong(covariance, axis)[k])),
    ),
  );
  const isAffordable = [0, 1].every((axis) => {
    const [from, to] = extentOf(start, logLevel, axis) ?? [0, 0];
    const longest = Math.max(...start.map(({ covariance }) => 6 * sdsAlong(covariance, axis)[1]));
    return ((to - from) / (ACROSS * widths[axis][0])) * (longest / (ALONG * widths[axis][1])) < MOST_PANELS;
  });
  if (!isAffordable || start.some(({ logPeak }) => logPeak - logLevel > MOST_RISE)) return undefined;

  const base = multinormalLaw([kernels]);
  const sums = lazy(() => new GaussianSums(kernels.sphered, 2, kernels.weights));
  /** Visits the nodes of a section up to `limit`, each with its weight times the surplus, and with f + level × r. */
  const visitSection = (
    axis: number,
    x: number,
    limit: number,
    visit: (y: number, surplus: number, both: number) => void,
  ): void => {
    const { terms, intervals } = sectionAt(start, logLevel, axis, x);
    const [places, weights]: number[][] = [[], []];
    for (const [from, to] of intervals) {
      if (from >= limit) continue;
      visitNodes(panelEdges([from, Math.min(to, limit)], ALONG * widths[axis][1]), (y, weight) => {
        places.push(axis === 0 ? x : y, axis === 0 ? y : x);
        weights.push(weight);
      });
    }
    if (weights.length === 0) return;
    const [targets, peak] = [kernels.sphere(places), Math.exp(kernels.logPeak)];
    weights.forEach((weight, k) => {
      const y = places[2 * k + 1 - axis];
      let ratio = 0;
      for (const term of terms) ratio += (term.weight * normalDensity((y - term.mean) / term.sd)) / term.sd;
      const height = peak * sums().at(targets, 2 * k);
      visit(y, weight * (ratio - 1) * height, (ratio + 1) * height);
    });
  };
  const surplusAt = (axis: number, x: number, limit: number = Infinity): number => {
    let total = 0;
    visitSection(axis, x, limit, (_, surplus) => {
      total += surplus;
    });
    return total;
  };
  const knots = [0, 1].map((axis) => lazy(() => regionKnots(start, logLevel, axis, ACROSS * widths[axis][0])));
  const profiles = [0, 1].map((axis) => lazy(() => profileOf(knots[axis](), (x) => surplusAt(axis, x))));
  const mass = lazy(() => 1 + profiles[0]().total);

  const totals = lazy(() => {
    const { mean, covariance } = base.moments();
    const [first, second] = [[0, 0], covariance.flat()];
    let square = base.squaredIntegral();
    visitNodes(knots[0](), (x, weight) =>
      visitSection(0, x, Infinity, (y, surplus, both) => {
        const gaps = [x - mean[0], y - mean[1]];
        for (let k = 0; k < 2; k++) first[k] += weight * surplus * gaps[k];
        for (let k = 0; k < 4; k++) second[k] += weight * surplus * gaps[k >> 1] * gaps[k & 1];
        square += weight * surplus * both;
      }),
    );
    const shift = first.map((total) => total / mass());
    return {
      mean: mean.map((centre, j) => centre + shift[j]),
      covariance: shift.map((a, j) => shift.map((b, k) => second[2 * j + k] / mass() - a * b)),
      square: square / mass() ** 2,
    };
  });

  return {
    logMass: () => Math.log(mass()),
    hasExactCdf: () => true,
    moments: totals,
    squaredIntegral: () => totals().square,
    cdf(point) {
      // Where the limit on y cuts the region, the integral over a section changes as fast as the density does.
      const cuts = sectionAt(start, logLevel, 1, point[1]).intervals.flatMap((cut) =>
        panelEdges(cut, ALONG * widths[1][1]),
      );
      const all = [...knots[0](), ...cuts];
      const edges = risingDistinct(all.map((x) => Math.min(x, point[0])));
      const surplus = edges.length > 1 ? integrateOver(edges, (x) => surplusAt(0, x, point[1])) : 0;
      return (base.cdf(point) + surplus) / mass();
    },
    marginal([axis]): Law {
      const [line, profile] = [base.marginal([axis]) as Law, profiles[axis]()];
      const total = 1 + profile.total;
      const pdf = (x: number): number => (line.pdf(x) + surplusAt(axis, x)) / total;
      return {
        support: line.support,
        pdf,
        logPdf: (x) => (pdf(x) > 1e-250 || !line.logPdf ? Math.log(pdf(x)) : line.logPdf(x) - Math.log(total)),
        cdf: (x) => (line.cdf(x) + profile.upTo(x)) / total,
        survival: (x) => (line.survival(x) + (profile.total - profile.upTo(x))) / total,
        knots: lazy(() => risingDistinct([...line.knots(), ...knots[axis]()])),
        moments: () => ({ mean: totals().mean[axis], variance: totals().covariance[axis][axis] }),
      };
    },
  };
}

/** The running integral of a curve that is 0 beyond the knots, from its values at each panel's nodes. */
function profileOf(knots: Float64Array, curve: (x: number) => number): { total: number; upTo(x: number): number } {
  const heights: number[] = [];
  const before = [0];
  let total = 0;
  visitNodes(knots, (x, weight) => {
    heights.push(curve(x));
    total += weight * heights[heights.length - 1];
    if (heights.length % panelNodes().length === 0) before.push(total);
  });
  return {
    total,
    upTo(x) {
      const k = firstAtLeast(knots, x) - 1;
      if (k < 0 || k >= knots.length - 1) return k < 0 ? 0 : total;
      const half = (knots[k + 1] - knots[k]) / 2;
      return before[k] + half * integratePanel(heights, k, (x - knots[k]) / half - 1);
    },
  };
}
