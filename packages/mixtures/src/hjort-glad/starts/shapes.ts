// Densities with a location and a scale, of x or of log x.
import { drawGamma, logGamma, normalUpper, type RandomStream, tUpper } from "@x/core";
import { lazy } from "../../distribution/law.js";
import { risingDistinct } from "../../kernel/kernel-sum.js";
import { type Start, toStart } from "./start.js";

/** A density at location 0 and scale 1. Its one mode is at 0. */
export interface Shape {
  logPdf(z: number): number;
  slopes(z: number): readonly [number, number];
  cdf(z: number): number;
  survival(z: number): number;
  draw(random: RandomStream): number;
  /** Under 1e-16 of the mass lies beyond these. */
  readonly ends: readonly [number, number];
  readonly mean: number;
  readonly sd: number;
}

const EULER = 0.5772156649015329;

function symmetric(parts: Omit<Shape, "cdf" | "ends" | "mean">, end: number): Shape {
  return { ...parts, cdf: (z) => parts.survival(-z), ends: [-end, end], mean: 0 };
}

export const NORMAL: Shape = /* @__PURE__ */ symmetric(
  {
    logPdf: (z) => -0.5 * z * z - 0.9189385332046728,
    slopes: (z) => [-z, -1],
    survival: normalUpper,
    draw: (random) => random.normal(),
    sd: 1,
  },
  8.5,
);

export const LOGISTIC: Shape = /* @__PURE__ */ symmetric(
  {
    logPdf: (z) => -Math.abs(z) - 2 * Math.log1p(Math.exp(-Math.abs(z))),
    slopes: (z) => [-Math.tanh(z / 2), -0.5 / Math.cosh(z / 2) ** 2],
    survival: (z) => 1 / (1 + Math.exp(z)),
    draw: (random) => Math.log(1 / random.uniform() - 1),
    sd: Math.PI / Math.sqrt(3),
  },
  37,
);

export const LAPLACE: Shape = /* @__PURE__ */ symmetric(
  {
    logPdf: (z) => -Math.abs(z) - Math.LN2,
    slopes: (z) => [-Math.sign(z), 0],
    survival: (z) => (z > 0 ? Math.exp(-z) / 2 : 1 - Math.exp(z) / 2),
    draw: (random) => Math.log(random.uniform() / random.uniform()),
    sd: Math.SQRT2,
  },
  37,
);

/** The law of a largest value (`side` 1), or of a least one, which is that of the log of a Weibull variable. */
export function gumbel(side: 1 | -1): Shape {
  const near = (z: number): number => Math.exp(-Math.exp(-side * z));
  const far = (z: number): number => -Math.expm1(-Math.exp(-side * z));
  return {
    logPdf: (z) => -side * z - Math.exp(-side * z),
    slopes: (z) => [side * Math.expm1(-side * z), -Math.exp(-side * z)],
    cdf: side > 0 ? near : far,
    survival: side > 0 ? far : near,
    draw: (random) => -side * Math.log(-Math.log(random.uniform())),
    ends: side > 0 ? [-3.75, 37] : [-37, 3.75],
    mean: side * EULER,
    sd: Math.PI / Math.sqrt(6),
  };
}

export function student(df: number): Shape {
  const logPeak = logGamma((df + 1) / 2) - logGamma(df / 2) - 0.5 * Math.log(df * Math.PI);
  const shape = symmetric(
    {
      logPdf: (z) => logPeak - ((df + 1) / 2) * Math.log1p((z * z) / df),
      slopes: (z) => [(-(df + 1) * z) / (df + z * z), ((df + 1) * (z * z - df)) / (df + z * z) ** 2],
      survival: (z) => tUpper(z, df),
      draw: (random) => random.normal() / Math.sqrt(drawGamma(random, df / 2, df / 2)),
      sd: df > 2 ? Math.sqrt(df / (df - 2)) : Infinity,
    },
    Math.min(1e100, Math.sqrt(df * Math.expm1(74 / df))),
  );
  return df > 1 ? shape : { ...shape, mean: Number.NaN };
}

/** Points from 0 to both ends in steps of at most `step`, which grow with the distance past 40. */
function stepsAcross([from, to]: readonly [number, number], step: number): number[] {
  const outward = (end: number): number[] => {
    const places: number[] = [];
    for (let z = step; z < end + step; z = z < 40 ? z + step : 1.5 * z) places.push(z);
    return places;
  };
  return [...outward(-from).map((z) => -z), 0, ...outward(to)];
}

export function locationScaleStart(shape: Shape, location: number, scale: number): Start {
  const standard = (x: number): number => (x - location) / scale;
  const logScale = Math.log(scale);
  return toStart({
    support: [-Infinity, Infinity],
    logPdf: (x) => shape.logPdf(standard(x)) - logScale,
    slopes(x) {
      const [first, second] = shape.slopes(standard(x));
      return [first / scale, second / scale / scale];
    },
    cdf: (x) => shape.cdf(standard(x)),
    survival: (x) => shape.survival(standard(x)),
    turns: () => [location],
    floor:
      shape === NORMAL
        ? (sds) => ({
            logLevel: NORMAL.logPdf(sds) - logScale,
            kinks: [location - sds * scale, location + sds * scale],
          })
        : undefined,
    knots: lazy(() => risingDistinct(stepsAcross(shape.ends, 0.4).map((z) => location + scale * z))),
    draw: (random) => location + scale * shape.draw(random),
    moments: () => ({ mean: location + scale * shape.mean, variance: (scale * shape.sd) ** 2 }),
  });
}

/** The law of x where log x has this shape. `atZero` is its log density at 0, and `mode` is absent if that is highest. */
export function logScaleStart(
  shape: Shape,
  { location, scale, atZero, mode }: { location: number; scale: number; atZero: number; mode?: number },
  logMoment: (power: number) => number,
): Start {
  const standard = (x: number): number => (Math.log(x) - location) / scale;
  const logScale = Math.log(scale);
  return toStart({
    support: [0, Infinity],
    logPdf: (x) => (x > 0 ? shape.logPdf(standard(x)) - logScale - Math.log(x) : atZero),
    slopes(x) {
      const place = Math.max(x, 1e-100);
      const [first, second] = shape.slopes(standard(place));
      return [(first / scale - 1) / place, (second / scale / scale - first / scale + 1) / place / place];
    },
    cdf: (x) => shape.cdf(standard(x)),
    survival: (x) => shape.survival(standard(x)),
    turns: () => (mode === undefined ? [] : [mode]),
    knots: lazy(() => {
      const places = stepsAcross(shape.ends, 0.4 / Math.max(1, Math.min(scale, 50))).map((z) =>
        Math.exp(location + scale * z),
      );
      return risingDistinct(places.filter((x) => x > 1e-150 && x < 1e150));
    }),
    draw: (random) => Math.exp(location + scale * shape.draw(random)),
    moments() {
      const mean = Math.exp(location + logMoment(1));
      return { mean, variance: mean * mean * Math.expm1(logMoment(2) - 2 * logMoment(1)) };
    },
  });
}
