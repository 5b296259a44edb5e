// The part of a plane where a start of two columns is above its floor, cut into sections for quadrature.
import { normalDensity, normalUpper, sum } from "@x/core";
import type { NormalGroup } from "../distribution/normal-group.js";
import { integrateOver } from "../distribution/quadrature.js";
import { risingDistinct } from "../kernel/kernel-sum.js";
import type { NormalComponent } from "../mixture/components.js";
import { mixtureStart } from "./starts/densities.js";
import { floorAt } from "./starts/start.js";

type Interval = readonly [number, number];

/** The start along the line on which one coordinate is fixed. */
interface Section {
  /** Its terms, in units of the floor's level. */
  readonly terms: readonly NormalComponent[];
  /** Where their sum passes 1. */
  readonly intervals: readonly Interval[];
}

/** Toward a place where an interval opens, an integral goes as a power 3/2, and panels halve this many times. */
const HALVINGS = 8;

/** The sd of a coordinate, and that of the other one given it. */
export function sdsAlong(covariance: Float64Array, axis: number): [number, number] {
  const own = covariance[3 * axis];
  return [Math.sqrt(own), Math.sqrt(covariance[3 - 3 * axis] - covariance[1] ** 2 / own)];
}

export function sectionAt(start: readonly NormalGroup[], logLevel: number, axis: number, x: number): Section {
  const terms = start.map(({ weights, centres, covariance }) => {
    const [own, sd] = sdsAlong(covariance, axis);
    const u = (x - centres[axis]) / own;
    const weight = (weights[0] * normalDensity(u) * Math.exp(-logLevel)) / own;
    return { weight, mean: centres[1 - axis] + (covariance[1] * u) / own, sd };
  });
  const peaks = terms.map(({ weight, sd }) => (weight * normalDensity(0)) / sd);
  if (!(sum(peaks) > 1)) return { terms, intervals: [] };
  const felt = terms.filter((_, k) => peaks[k] > 1e-16);
  if (felt.length === 1) {
    const half = felt[0].sd * Math.sqrt(2 * Math.log(sum(peaks)));
    return { terms, intervals: [[felt[0].mean - half, felt[0].mean + half]] };
  }
  const line = mixtureStart(felt);
  const edges = [line.knots()[0], ...floorAt(line, 0).kinks, line.knots()[line.knots().length - 1]];
  const pieces = edges.slice(1).map((to, k): Interval => [edges[k], to]);
  return { terms, intervals: pieces.filter(([from, to]) => line.logPdf((from + to) / 2) > 0) };
}

/** The ends of a range of one coordinate that holds the whole region; none if that is empty. */
export function extentOf(start: readonly NormalGroup[], logLevel: number, axis: number): Interval | undefined {
  const ends = start.flatMap(({ weights, centres, covariance, logPeak }) => {
    const excess = logPeak + Math.log(weights[0] * start.length) - logLevel;
    const half = 1.01 * Math.sqrt(2 * excess * covariance[3 * axis]);
    return excess > 0 ? [centres[axis] - half, centres[axis] + half] : [];
  });
  return ends.length > 0 ? [Math.min(...ends), Math.max(...ends)] : undefined;
}

/** Points from one end to the other, at most `width` apart. */
export function panelEdges([from, to]: Interval, width: number): number[] {
  const count = Math.max(1, Math.ceil((to - from) / width));
  return Array.from({ length: count + 1 }, (_, k) => from + ((to - from) * k) / count);
}

/** The edges of panels across the region, between which an integral over a section is smooth. */
export function regionKnots(
  start: readonly NormalGroup[],
  logLevel: number,
  axis: number,
  width: number,
): Float64Array {
  const extent = extentOf(start, logLevel, axis);
  if (!extent) return new Float64Array(0);
  const even = panelEdges(extent, width);
  const scan = risingDistinct([...panelEdges(extent, width / 4), ...start.map(({ centres }) => centres[axis])]);
  const cutAt = (x: number): readonly Interval[] => sectionAt(start, logLevel, axis, x).intervals;
  const openings: number[] = [];
  const bisect = (
    from: number,
    before: readonly Interval[],
    to: number,
    after: readonly Interval[],
    depth: number,
  ): void => {
    // One interval may close and another open within a step, so their number alone does not tell.
    if (before.length === after.length && before.every(([a, b], k) => a < after[k][1] && after[k][0] < b)) return;
    const middle = (from + to) / 2;
    if (depth === 0) {
      openings.push(middle);
      return;
    }
    const cut = cutAt(middle);
    bisect(from, before, middle, cut, depth - 1);
    bisect(middle, cut, to, after, depth - 1);
  };
  const cuts = Array.from(scan, cutAt);
  for (let k = 1; k < scan.length; k++) bisect(scan[k - 1], cuts[k - 1], scan[k], cuts[k], 14);
  const gaps = Array.from({ length: HALVINGS }, (_, k) => width / 2 ** k);
  return risingDistinct([...even, ...openings.flatMap((x) => [x, ...gaps.flatMap((gap) => [x - gap, x + gap])])]);
}

/** The start's probability of lying above a level. */
export function massAbove(start: readonly NormalGroup[], logLevel: number, width: number): number {
  const across = (x: number): number => {
    const { terms, intervals } = sectionAt(start, logLevel, 0, x);
    const tail = (y: number): number => sum(terms.map(({ weight, mean, sd }) => weight * normalUpper((y - mean) / sd)));
    return sum(intervals.map(([from, to]) => tail(from) - tail(to)));
  };
  return Math.exp(logLevel) * integrateOver(regionKnots(start, logLevel, 0, width), across);
}
