import { findRoot, normalUpper, type RandomStream } from "@x/core";
import type { Law } from "../../distribution/law.js";
import { risingDistinct } from "../../kernel/kernel-sum.js";

/** What makes a start: its log density with two derivatives, its tails, and where it turns. */
export interface StartParts extends Pick<Law, "support" | "cdf" | "survival" | "knots" | "moments"> {
  logPdf(x: number): number;
  /** The first two derivatives of `logPdf`. */
  slopes(x: number): readonly [number, number];
  /** Its local maxima and minima inside the support. */
  turns(): readonly number[];
  draw(random: RandomStream): number;
  /** The floor of `floorOf`, where that has a closed form. */
  floor?(sds: number): Floor;
}

/** A parametric density of one column. */
export type Start = StartParts & Law;

export function toStart(parts: StartParts): Start {
  const pdf = (x: number): number => Math.exp(parts.logPdf(x));
  const derivative = (x: number, order: 1 | 2): number => {
    const [first, second] = parts.slopes(x);
    return pdf(x) && pdf(x) * (order === 1 ? first : first * first + second);
  };
  return { ...parts, pdf, derivative };
}

/** A start that is held up to a level: the log of that level, and the places where the start crosses it. */
export interface Floor {
  readonly logLevel: number;
  readonly kinks: readonly number[];
}

export const NO_FLOOR: Floor = { logLevel: -Infinity, kinks: [] };

interface Profile {
  readonly points: Float64Array;
  readonly heights: Float64Array;
}

function profileOf(start: Start): Profile {
  const points = risingDistinct([...start.knots(), ...start.turns()]);
  return { points, heights: points.map((x) => Math.max(-1e300, Math.min(1e300, start.logPdf(x)))) };
}

export function floorAt(start: Start, logLevel: number, { points, heights }: Profile = profileOf(start)): Floor {
  const kinks: number[] = [];
  const excess = (x: number): number => Math.max(-1e3, Math.min(1e3, start.logPdf(x) - logLevel));
  for (let k = 1; k < points.length; k++) {
    if (heights[k] > logLevel === heights[k - 1] > logLevel) continue;
    kinks.push(findRoot(excess, points[k - 1], points[k], 1e-14 * (points[k] - points[k - 1])));
  }
  return { logLevel, kinks };
}

/** The level under which the start falls as seldom as a normal variable lies `sds` from its mean. */
export function floorOf(start: Start, sds: number): Floor {
  if (sds === Infinity) return NO_FLOOR;
  if (start.floor) return start.floor(sds);
  const profile = profileOf(start);
  const { heights } = profile;
  const shortfall = (logLevel: number): number => {
    const { kinks } = floorAt(start, logLevel, profile);
    let [isUnder, below] = [heights[0] <= logLevel, 0];
    let mass = 0;
    kinks.forEach((x, k) => {
      const here = k === kinks.length - 1 && !isUnder ? 0 : start.cdf(x);
      if (isUnder) mass += here - below;
      [isUnder, below] = [!isUnder, here];
    });
    if (isUnder) mass += kinks.length > 0 ? start.survival(kinks[kinks.length - 1]) : 1;
    return mass - 2 * normalUpper(sds);
  };
  const top = heights.reduce((most, height) => (height < 1e300 ? Math.max(most, height) : most), -Infinity);
  let bottom = top - 4;
  for (let step = 4; shortfall(bottom) > 0 && step < 1e4; step *= 2) bottom -= step;
  if (shortfall(bottom) > 0 || shortfall(top) < 0) return floorAt(start, shortfall(top) < 0 ? top : bottom, profile);
  return floorAt(start, findRoot(shortfall, bottom, top, 1e-13), profile);
}
