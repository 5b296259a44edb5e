// The normal and Weibull integrals, after sections 4 and 5 of Basu, Mandal, Martin and Pardo.
import { digamma, expEach, logEach, logGamma, trigamma } from "@x/core";
import type { Density, Moments } from "./density.js";

export const LOG_NORMAL_PEAK = -0.5 * Math.log(2 * Math.PI);

/** At the point (mean, log sd). */
export function normalAt(point: Float64Array): Density | null {
  const [mean, logSd] = point;
  if (!(Math.abs(logSd) < 340)) return null;
  const sd = Math.exp(logSd);
  const level = LOG_NORMAL_PEAK - logSd;
  return {
    point,
    level,
    centre: mean,
    width: sd,
    scales: () => Float64Array.of(sd, 1),
    log: (x) => level - 0.5 * ((x - mean) / sd) ** 2,
    score(x, into) {
      const z = (x - mean) / sd;
      into[0] = z / sd;
      into[1] = z * z - 1;
    },
    moments(t) {
      const r = 1 / (1 + t);
      const mass = Math.sqrt(r);
      const second = Float64Array.of((mass * r) / sd / sd, 0, 0, mass * (3 * r * r - 2 * r + 1));
      return { mass, first: Float64Array.of(0, -mass * t * r), second };
    },
    describe(values, { logs, first, second }) {
      const precision = 1 / sd;
      for (let i = 0; i < values.length; i++) {
        const z = (values[i] - mean) * precision;
        logs[i] = -0.5 * z * z;
        first[i] = z * precision;
        second[i] = z * z - 1;
      }
    },
  };
}

export function normalDivergence(free: Density, restricted: Density, c: number): number | null {
  const ratio = free.width / restricted.width;
  const gap = (free.centre - restricted.centre) / restricted.width;
  const v = 1 + c * ratio * ratio;
  const own = (1 + ratio ** -c / c) / Math.sqrt(1 + c);
  const value = own - ((1 + 1 / c) * Math.exp((-c * gap * gap) / (2 * v))) / Math.sqrt(v);
  return value > 1e-5 * own ? value : null;
}

/** At the point (log scale, log shape). */
export function weibullAt(point: Float64Array): Density | null {
  const [logScale, logShape] = point;
  const [scale, shape] = [Math.exp(logScale), Math.exp(logShape)];
  if (!(scale > 0 && scale < Infinity && Math.abs(logShape) < 40)) return null;
  return {
    point,
    level: logShape - logScale - 1,
    centre: logScale,
    width: 1 / shape,
    scales: () => Float64Array.of(1 / shape, 1),
    log(x) {
      const y = Math.log(x) - logScale;
      return logShape - logScale + (shape - 1) * y - Math.exp(shape * y);
    },
    score(x, into) {
      const logZ = shape * (Math.log(x) - logScale);
      const rise = Math.expm1(logZ);
      into[0] = shape * rise;
      into[1] = 1 - rise * logZ;
    },
    moments: (t) => weibullMoments(shape, t),
    describe(values, { logs, first, second }) {
      logEach(values, logs);
      for (let i = 0; i < values.length; i++) second[i] = shape * (logs[i] - logScale);
      expEach(second, first);
      for (let i = 0; i < values.length; i++) {
        const rise = first[i] - 1;
        logs[i] = (shape - 1) * (logs[i] - logScale) - rise;
        first[i] = shape * rise;
        second[i] = 1 - rise * second[i];
      }
    },
  };
}

/** From the means of g zᵏ, g zᵏ log z and g zᵏ log² z, where z = (x / scale)^shape. */
function weibullMoments(shape: number, t: number): Moments | null {
  const a = 1 + t * (1 - 1 / shape);
  if (!(a > 0)) return null;
  const plain = [0, 1, 2].map((k) => Math.exp(t + logGamma(a + k) - (a + k) * Math.log1p(t)));
  const shifts = plain.map((_, k) => digamma(a + k) - Math.log1p(t));
  const once = plain.map((value, k) => value * shifts[k]);
  const twice = plain.map((value, k) => value * (shifts[k] ** 2 + trigamma(a + k)));
  const bend = (means: number[]): number => means[0] - 2 * means[1] + means[2];
  const cross = shape * (plain[1] - plain[0] - bend(once));
  return {
    mass: plain[0],
    first: Float64Array.of(shape * (plain[1] - plain[0]), plain[0] + once[0] - once[1]),
    second: Float64Array.of(shape ** 2 * bend(plain), cross, cross, plain[0] + 2 * (once[0] - once[1]) + bend(twice)),
  };
}
