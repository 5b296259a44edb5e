// A member of any family, from its log density alone.
import { type Density, type Model, type Moments, type Peak, toTheta } from "./density.js";
import { findPeak } from "./peak.js";
import { ruleOf } from "./rule.js";

type Frame = Pick<Model, "family" | "support" | "axes">;

/** `centre` and `spread` say where the data lie on the line of the support. */
export function numericAt(frame: Frame, point: Float64Array, centre: number, spread: number): Density | null {
  const { family, support, axes } = frame;
  const theta = toTheta(frame, point);
  if (!theta.every((value, j) => value > axes[j].lower && value < axes[j].upper)) return null;
  const peak = findPeak((x) => family.logDensity(x, theta), support, centre, spread);
  if (!peak) return null;
  let known: Float64Array | undefined;
  const scales = (): Float64Array => (known ??= probeScales(frame, point, peak));
  const slopes = axes.map((axis, j) => axis.slope(point[j]));
  const given = family.score;
  const density: Density = {
    centre: peak.centre,
    width: peak.width,
    log: peak.log,
    point,
    level: peak.log(support.isDiscrete ? peak.centre : support.axis.fromLine(peak.centre)),
    scales,
    score: given
      ? (x, into) => {
          const score = given(x, theta);
          for (let j = 0; j < into.length; j++) into[j] = score[j] * slopes[j];
        }
      : differenceScore(frame, point, scales()),
    moments: (t) => numericMoments(frame, density, t),
  };
  return density;
}

function movedTheta(frame: Frame, point: Float64Array, j: number, step: number): number[] {
  return toTheta(frame, point.with(j, point[j] + step));
}

/** The score by five-point differences, to about 11 digits. */
export function differenceScore(frame: Frame, point: Float64Array, scales: Float64Array): Density["score"] {
  const { logDensity } = frame.family;
  const steps = scales.map((scale, j) => point[j] + 1e-3 * scale - point[j]);
  const thetas = Array.from(steps, (step, j) => [1, -1, 2, -2].map((k) => movedTheta(frame, point, j, k * step)));
  return (x, into) => {
    for (let j = 0; j < into.length; j++) {
      const moved = thetas[j];
      const near = logDensity(x, moved[0]) - logDensity(x, moved[1]);
      into[j] = (8 * near - logDensity(x, moved[2]) + logDensity(x, moved[3])) / (12 * steps[j]);
    }
  };
}

/** Three values in the bulk of a density, unevenly placed so that no score vanishes at all of them. */
export function probesOf({ support: { axis, isDiscrete } }: Frame, { centre, width, log }: Peak): number[] {
  const height = (y: number): number => log(axis.fromLine(y)) + axis.logSlope(y);
  const place = (k: number): number => {
    if (isDiscrete) return centre + Math.round(k * Math.max(1, width));
    // The width is that of the longer side, and may reach far into the tail of the other.
    let reach = k * width;
    while (height(centre) - height(centre + reach) > 4) reach /= 2;
    return axis.fromLine(centre + reach);
  };
  return [0, -0.9, 1.7].map(place).filter((x) => x >= axis.lower && x <= axis.upper && Number.isFinite(log(x)));
}

function probeScales(frame: Frame, point: Float64Array, peak: Peak): Float64Array {
  const probes = probesOf(frame, peak);
  const logs = probes.map(peak.log);
  return point.map((_, j) => {
    const change = (step: number): number => {
      const thetas = [step, -step].map((move) => movedTheta(frame, point, j, move));
      const moves = thetas.flatMap((theta) => probes.map((x, i) => frame.family.logDensity(x, theta) - logs[i]));
      return Math.max(...moves.map(Math.abs));
    };
    let scale = 1;
    for (let k = 0; k < 200 && !frame.axes[j].isBounded && change(scale) < 1; k++) scale *= 4;
    for (let k = 0; k < 400 && !(change(scale) < 4); k++) scale /= 2;
    return scale;
  });
}

function numericMoments({ support }: Frame, density: Density, t: number): Moments | null {
  const rule = ruleOf(density, support, t);
  if (!rule) return null;
  const size = density.point.length;
  const { values, shares, logs } = rule;
  const [score, first, second] = [new Float64Array(size), new Float64Array(size), new Float64Array(size * size)];
  let mass = 0;
  for (let i = 0; i < values.length; i++) {
    const exponent = t * (logs[i] - density.level);
    const weight = exponent < 700 ? shares[i] * Math.exp(exponent) : Math.exp(Math.log(shares[i]) + exponent);
    if (weight < 1e-30) continue;
    density.score(values[i], score);
    mass += weight;
    for (let j = 0; j < size; j++) {
      first[j] += weight * score[j];
      for (let k = 0; k < size; k++) second[j * size + k] += weight * (score[j] * score[k]);
    }
  }
  return second.every(Number.isFinite) ? { mass, first, second } : null;
}
