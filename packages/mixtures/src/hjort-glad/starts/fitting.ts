// Estimates of a location and a scale, and the summaries that other fits match.
import { digamma, findRisingRoot, mean, minimize, sum } from "@x/core";
import { condenseInCells } from "../../kernel/cells.js";
import type { Sample } from "../../sample/sample.js";
import { centredProduct, sampleQuantiles } from "../../sample/summaries.js";
import { type Shape, student } from "./shapes.js";

/** One column of a sample. */
export type Observations = Sample;

export function mapped(sample: Observations, f: (x: number) => number): Observations {
  return { ...sample, columns: [sample.columns[0].map(f)] };
}

export function average({ columns: [values], weights }: Observations, f?: (x: number) => number): number {
  if (!f) return mean(values, weights);
  const terms = new Float64Array(values.length);
  for (let i = 0; i < terms.length; i++) terms[i] = f(values[i]);
  return mean(terms, weights);
}

/** The mean, and the sd with divisor n. */
export function meanAndSd(sample: Observations): [number, number] {
  const { columns, weights, size } = sample;
  const profile = weights ? undefined : sample.profiles?.get(columns[0]);
  if (profile) return [profile.mean, Math.sqrt(profile.squares / size)];
  const centre = average(sample);
  return [
    centre,
    Math.sqrt(centredProduct(columns[0], centre, columns[0], centre, weights) / (weights ? sum(weights) : size)),
  ];
}

export function median(sample: Observations): number {
  return sampleQuantiles(sample, 0, [0.5])[0];
}

/** The median, and the median distance from it. */
export function medianAndMad(sample: Observations): [number, number] {
  const middle = median(sample);
  return [middle, median(mapped(sample, (x) => Math.abs(x - middle)))];
}

/** The positive root of a rising function, sought on the log scale; NaN if there is none within e^±30 of `guess`. */
export function positiveRoot(f: (x: number) => number, guess: number = 1): number {
  const onLogScale = (y: number): number => (Math.abs(y) > 30 ? y : f(guess * Math.exp(y)) || 0);
  const root = findRisingRoot(onLogScale, 0, 0.5, 1e-13);
  return Math.abs(root) < 29.9 ? guess * Math.exp(root) : Number.NaN;
}

export function matchMoments(shape: Shape, sample: Observations): [number, number] {
  const [centre, sd] = meanAndSd(sample);
  return [centre - (shape.mean * sd) / shape.sd, sd / shape.sd];
}

export function matchMedianAndMad(shape: Shape, sample: Observations): [number, number] {
  const [middle, mad] = medianAndMad(sample);
  const own = findRisingRoot((z) => shape.cdf(z) - 0.5, 0, 1, 1e-15);
  const scale = mad / positiveRoot((gap) => shape.cdf(own + gap) - shape.cdf(own - gap) - 0.5);
  return [middle - own * scale, scale];
}

/** Maximum likelihood for the law of a largest value (`side` 1) or a least one: one equation in the scale. */
export function fitGumbel(sample: Observations, side: 1 | -1): [number, number] {
  const [centre, sd] = meanAndSd(sample);
  const gaps = sample.columns[0].map((x) => side * (x - centre));
  const least = gaps.reduce((a, b) => Math.min(a, b));
  const tilted = (scale: number): Float64Array =>
    gaps.map((gap, i) => (sample.weights?.[i] ?? 1) * Math.exp((least - gap) / scale));
  const scale = positiveRoot((guess) => guess + mean(gaps, tilted(guess)), sd);
  const total = sample.weights ? sum(sample.weights) : sample.size;
  return [centre + side * (least - scale * Math.log(sum(tilted(scale)) / total)), scale];
}

/** The degrees of freedom of a fitted Student start lie between these. */
export const DF_RANGE = [1, 1000] as const;

/** Maximum likelihood by descent: [location, scale], and without a `shape` Student's, with its df. NaN if it fails. */
export function fitByDescent(sample: Observations, shape?: Shape): number[] {
  const middle = median(sample);
  const unit = (shape ? 0 : medianAndMad(sample)[1]) || average(sample, (x) => Math.abs(x - middle));
  const standard = { values: sample.columns[0].map((x) => (x - middle) / unit), weights: sample.weights, middle: 0 };
  const { values, weights = values.map(() => 1) } =
    sample.size > 10_000 ? condenseInCells(standard, 1 / 256) : standard;
  const total = sum(weights);
  // 1/df is a squared sine between its limits, so that a limit is an ordinary minimum.
  const [least, span] = [1 / DF_RANGE[1], 1 / DF_RANGE[0] - 1 / DF_RANGE[1]];
  const dfAt = (angle: number): number => 1 / (least + span * Math.sin(angle) ** 2);
  const { point, converged } = minimize(
    ([location, logScale, angle], gradient) => {
      const [scale, df] = [Math.exp(logScale), dfAt(angle)];
      const { logPdf, slopes } = shape ?? student(df);
      let [value, shift, stretch, tails] = [0, 0, 0, 0];
      values.forEach((x, i) => {
        const [z, share] = [(x - location) / scale, weights[i] / total];
        const [slope] = slopes(z);
        value -= share * logPdf(z);
        shift += share * slope;
        stretch += share * slope * z;
        if (!shape) tails += share * Math.log1p((z * z) / df);
      });
      gradient[0] = shift / scale;
      gradient[1] = 1 + stretch;
      if (!shape) {
        const score = (digamma((df + 1) / 2) - digamma(df / 2) - (1 + stretch) / df - tails) / 2;
        gradient[2] = score * df * df * span * Math.sin(2 * angle);
      }
      return value + logScale;
    },
    shape ? [0, 0] : [0, 0, 0.5],
    { tolerance: 1e-7 },
  );
  if (!converged) return [Number.NaN, Number.NaN, Number.NaN];
  return [middle + unit * point[0], unit * Math.exp(point[1]), ...(shape ? [] : [dfAt(point[2])])];
}
