import {
  checkNumber,
  checkNumbers,
  checkOptionNames,
  type ExtendedNumber,
  quote,
  RandomStream,
  type SeedOptions,
  sampleQuantiles,
  suggest,
  toExtended,
  XstatError,
} from "@x/core";
import type { Distribution, JointDistribution, Mode } from "./interfaces.js";
import { toLaw } from "./kinds.js";
import { isJoint, type JointLaw, type Law, lazy } from "./law.js";
import { integrateOver } from "./quadrature.js";
import { quantileOf } from "./quantile.js";
import { derivativeOf, highestDensityRegion, turningPoints } from "./shape.js";
import type { StoredDistribution } from "./stored.js";

/** Modes lower than this share of the highest are not listed. */
const LEAST_MODE = 1e-6;
export const MOST_DRAWS = 1e7;
const CONTOUR_DRAWS = 4000;
/** No replicate has this index, so draws from a fit are independent of its resamples. */
const DRAW_STREAM = -1;

/**
 * Turns the result of any density estimator, also one read back from JSON, into a distribution that can be
 * evaluated, inverted and drawn from. In TypeScript, write `toDistribution<JointDistribution>(result)` for a result
 * of several columns.
 *
 * @example
 * const saved = { distribution: { formatVersion: 1, kind: "normal-mixture", weights: [1], means: [10], sds: [2] } };
 * toDistribution(saved).quantile(0.975); // => 10 + 2 * 1.959963984540054
 */
export function toDistribution<D extends Distribution | JointDistribution = Distribution>(result: {
  readonly distribution: StoredDistribution;
  readonly columns?: unknown;
}): D {
  const law = toLaw(result?.distribution);
  const { columns } = result;
  return complete(law, Array.isArray(columns) ? columns : []) as D;
}

function complete(law: Law | JointLaw, names: readonly unknown[]): Distribution | JointDistribution {
  return isJoint(law) ? completeJoint(law, names) : completeLine(law);
}

/** All the methods of a distribution on a line, from those that its law supplies. */
export function completeLine(given: Law): Distribution {
  const law = { ...given, knots: lazy(() => given.knots()) };
  const [lower, upper] = law.support;
  const onSupport =
    (f: (x: number) => number, below: number, above: number = below) =>
    (x: number): number => {
      if (typeof x !== "number" || Number.isNaN(x)) checkNumber("x", x, { infinite: true });
      if (x < lower || x === -Infinity) return below;
      return x > upper || x === Infinity ? above : f(x);
    };
  const bounded = (p: number): number => (law.isSigned ? p : Math.max(0, Math.min(1, p)));
  const quantile = (probability: number): number =>
    quantileOf(law, law.knots(), checkNumber("probability", probability, { atLeast: 0, atMost: 1 }));
  const turns = lazy(() => turningPoints(law));
  const moments = lazy(() => {
    if (law.moments) return law.moments();
    const median = quantile(0.5);
    const knots = law.knots();
    const [first, last] = [knots[0], knots[knots.length - 1]];
    // A pole can hold mass between a bound and the knot beside it.
    const [before, after] = [
      first - lower < Infinity ? law.cdf(first) : 0,
      upper - last < Infinity ? law.survival(last) : 0,
    ];
    const expected = (f: (x: number) => number): number =>
      integrateOver(knots, (x) => f(x) * law.pdf(x)) + before * f(first) + after * f(last);
    const mean = median + expected((x) => x - median);
    return { mean, variance: expected((x) => (x - mean) ** 2) };
  });
  return {
    dimension: 1,
    support: [lower, upper],
    pdf: onSupport(law.pdf, 0),
    logPdf: onSupport(law.logPdf ?? ((x) => Math.log(Math.max(0, law.pdf(x)))), -Infinity),
    cdf: onSupport((x) => (x === lower ? 0 : x === upper ? 1 : bounded(law.cdf(x))), 0, 1),
    survival: onSupport((x) => (x === lower ? 1 : x === upper ? 0 : bounded(law.survival(x))), 1, 0),
    derivative: onSupport((x) => derivativeOf(law, x, 1), 0),
    secondDerivative: onSupport((x) => derivativeOf(law, x, 2), 0),
    quantile,
    sample: sampler(law.draw ?? ((random) => quantile(random.uniform()))),
    mean: () => moments().mean,
    variance: () => moments().variance,
    squaredIntegral: lazy(law.squaredIntegral ?? (() => integrateOver(law.knots(), (x) => law.pdf(x) ** 2))),
    modes: () => tallModes(turns().peaks, law.pdf),
    highestDensityRegion: (probability) =>
      highestDensityRegion(law, turns(), checkNumber("probability", probability, { above: 0, below: 1 })),
  };
}

/** The same in several dimensions. `names` are those of the columns, if they have any. */
export function completeJoint(law: JointLaw, names: readonly unknown[]): JointDistribution {
  const { dimension } = law;
  const checkPoint = (point: ArrayLike<number>, infinite: boolean = false): number[] => {
    const numbers = checkNumbers("point", point, { infinite });
    if (numbers.length === dimension) return numbers;
    throw new XstatError("invalid-option", `A point needs ${dimension} coordinates, but this has ${numbers.length}.`);
  };
  const toAxis = (column: unknown): number => {
    if (typeof column !== "string") return checkNumber("column", column, { whole: true, atLeast: 0, below: dimension });
    if (names.includes(column)) return names.indexOf(column);
    throw new XstatError(
      "unknown-column",
      `There is no column ${quote(column)}. ${suggest(column, names.map(String))}`,
    );
  };
  const marginal = (columns: unknown): Distribution | JointDistribution => {
    const axes = [columns].flat().map(toAxis);
    if (axes.length === 0 || new Set(axes).size < axes.length) {
      throw new XstatError("invalid-option", "A marginal needs one or more columns, each once.");
    }
    return complete(
      law.marginal(axes),
      axes.map((j) => names[j]),
    );
  };
  const conditional = (given: readonly (number | null)[]): Distribution | JointDistribution => {
    const freeCount = Array.isArray(given) && given.length === dimension ? given.filter((x) => x === null).length : 0;
    if (freeCount === 0 || freeCount === dimension) {
      const reason = `\`given\` must list ${dimension} entries: a number for each fixed column and null for each free one, with at least one of each.`;
      throw new XstatError("invalid-option", reason);
    }
    for (const x of given) if (x !== null) checkNumber("given", x);
    return complete(
      law.conditional(given),
      names.filter((_, j) => given[j] === null),
    );
  };
  const sample = sampler(law.draw);
  const [moments, peaks] = [lazy(law.moments), lazy(law.peaks)];
  const heights = lazy(() => sample(CONTOUR_DRAWS).map(law.pdf));
  const rising = (a: readonly number[], b: readonly number[]): number => {
    const j = a.findIndex((x, k) => x !== b[k]);
    return j < 0 ? 0 : a[j] - b[j];
  };
  return {
    dimension,
    pdf: (point) => law.pdf(checkPoint(point)),
    logPdf: (point) => law.logPdf(checkPoint(point)),
    cdf: (point) => law.cdf(checkPoint(point, true)),
    sample,
    mean: () => [...moments().mean],
    covariance: () => moments().covariance.map((row) => [...row]),
    squaredIntegral: lazy(law.squaredIntegral),
    modes: () =>
      tallModes(
        peaks()
          .locations.map((peak) => [...peak])
          .sort(rising),
        law.pdf,
      ),
    marginal: marginal as JointDistribution["marginal"],
    conditional: conditional as JointDistribution["conditional"],
    contourLevels(probabilities) {
      const shares = checkNumbers("probabilities", probabilities, { above: 0, below: 1 });
      return sampleQuantiles(
        heights(),
        shares.map((share) => 1 - share),
      );
    },
  };
}

function sampler<Point>(draw: (random: RandomStream) => Point): (count: number, options?: SeedOptions) => Point[] {
  return (count, options = {}) => {
    checkNumber("count", count, { whole: true, atLeast: 0, atMost: MOST_DRAWS });
    checkOptionNames(options, ["seed"]);
    const random = new RandomStream(options.seed, DRAW_STREAM);
    return Array.from({ length: count }, () => draw(random));
  };
}

function tallModes<Point>(peaks: readonly Point[], pdf: (point: Point) => number): Mode<Point>[] {
  const heights = peaks.map((peak) => pdf(peak));
  const highest = heights.reduce((most, height) => (height < Infinity ? Math.max(most, height) : most), 0);
  const toMode = (location: Point, density: ExtendedNumber): Mode<Point> => ({ location, density });
  return peaks.flatMap((peak, k) => (heights[k] > LEAST_MODE * highest ? [toMode(peak, toExtended(heights[k]))] : []));
}
