import { betaLower, digamma, gammaLower, logGamma } from "@x/core";
import { betaStart, gammaStart } from "./densities.js";
import {
  average,
  DF_RANGE,
  fitByDescent,
  fitGumbel,
  mapped,
  matchMedianAndMad,
  matchMoments,
  meanAndSd,
  median,
  medianAndMad,
  type Observations,
  positiveRoot,
} from "./fitting.js";
import { gumbel, LAPLACE, LOGISTIC, locationScaleStart, logScaleStart, NORMAL, type Shape, student } from "./shapes.js";
import type { Start } from "./start.js";

export const START_FITS = ["likelihood", "moments", "robust"] as const;

/** How a start is fitted: by maximum likelihood, by the mean and sd, or by the median and MAD. */
export type StartFit = (typeof START_FITS)[number];

export const FAMILY_NAMES = [
  "normal",
  "lognormal",
  "gamma",
  "exponential",
  "weibull",
  "beta",
  "logistic",
  "laplace",
  "gumbel",
  "student",
] as const;

export type FamilyName = (typeof FAMILY_NAMES)[number];

interface Family {
  readonly parameters: readonly string[];
  /** The values that it can fit, and those words for them. */
  readonly domain?: { holds(x: number): boolean; readonly words: string };
  /** Whether its likelihood has sufficient statistics of fixed size. */
  readonly isExponential?: boolean;
  start(parameters: readonly number[]): Start;
  /** Each gives the parameters in order, with NaN or 0 where the fit does not exist. */
  readonly fits: Readonly<Record<StartFit, (sample: Observations) => readonly number[]>>;
}

/** All other parameters must be positive. */
export const LOCATIONS: readonly string[] = ["mean", "meanLog", "location"];

/** Beyond this shape a log density cancels to under 7 digits, and the normal is as good a start. */
export const MOST_SHAPE = 1e8;

const POSITIVE = { holds: (x: number) => x > 0, words: "positive" };

function locationScale(shape: Shape, likelihood: Family["fits"]["likelihood"]): Family {
  return {
    parameters: ["location", "scale"],
    start: ([location, scale]) => locationScaleStart(shape, location, scale),
    fits: {
      likelihood,
      moments: (sample) => matchMoments(shape, sample),
      robust: (sample) => matchMedianAndMad(shape, sample),
    },
  };
}

const lognormal = (): Family => ({
  parameters: ["meanLog", "sdLog"],
  domain: POSITIVE,
  isExponential: true,
  start: ([location, scale]) =>
    logScaleStart(
      NORMAL,
      { location, scale, atZero: -Infinity, mode: Math.exp(location - scale ** 2) },
      (power) => (power * scale) ** 2 / 2,
    ),
  fits: {
    likelihood: (sample) => meanAndSd(mapped(sample, Math.log)),
    moments(sample) {
      const [mean, sd] = meanAndSd(sample);
      const variance = Math.log1p((sd / mean) ** 2);
      return [Math.log(mean) - variance / 2, Math.sqrt(variance)];
    },
    robust: (sample) => matchMedianAndMad(NORMAL, mapped(sample, Math.log)),
  },
});

const gamma = (): Family => ({
  parameters: ["shape", "rate"],
  domain: POSITIVE,
  isExponential: true,
  start: ([shape, rate]) => gammaStart(shape, rate),
  fits: {
    likelihood(sample) {
      const mean = average(sample);
      const gap = average(sample, (x) => x / mean - 1 - Math.log(x / mean));
      const shape = positiveRoot((k) => gap - Math.log(k) + digamma(k), 0.5 / gap);
      return [shape, shape / mean];
    },
    moments(sample) {
      const [mean, sd] = meanAndSd(sample);
      return [(mean / sd) ** 2, mean / sd / sd];
    },
    robust(sample) {
      const [middle, mad] = medianAndMad(sample);
      if (mad > 0 && (middle / mad) ** 2 > 10 * MOST_SHAPE) return [Infinity, Infinity];
      const medianAt = (k: number): number => positiveRoot((x) => gammaLower(x, k) - 0.5, k);
      const within = (k: number, own: number): number =>
        gammaLower(own * (1 + mad / middle), k) - gammaLower(own * (1 - mad / middle), k);
      const shape = mad > 0 ? positiveRoot((k) => within(k, medianAt(k)) - 0.5, 0.5 * (middle / mad) ** 2) : Number.NaN;
      return [shape, shape > 0 ? medianAt(shape) / middle : Number.NaN];
    },
  },
});

const exponential = (): Family => ({
  parameters: ["rate"],
  domain: { holds: (x) => x >= 0, words: "positive or zero" },
  isExponential: true,
  start: ([rate]) => gammaStart(1, rate),
  fits: {
    likelihood: (sample) => [1 / average(sample)],
    moments: (sample) => [1 / average(sample)],
    robust: (sample) => [Math.LN2 / median(sample)],
  },
});

const fromLogScale = ([location, scale]: readonly number[]): number[] => [1 / scale, Math.exp(location)];

const weibull = (): Family => ({
  parameters: ["shape", "scale"],
  domain: POSITIVE,
  start([shape, scale]) {
    const atZero = shape === 1 ? -Math.log(scale) : (1 - shape) * Infinity;
    const mode = shape > 1 ? scale * (1 - 1 / shape) ** (1 / shape) : undefined;
    return logScaleStart(gumbel(-1), { location: Math.log(scale), scale: 1 / shape, atZero, mode }, (power) =>
      logGamma(1 + power / shape),
    );
  },
  fits: {
    likelihood: (sample) => fromLogScale(fitGumbel(mapped(sample, Math.log), -1)),
    moments(sample) {
      const [mean, sd] = meanAndSd(sample);
      const shape = positiveRoot(
        (k) => Math.log1p((sd / mean) ** 2) - logGamma(1 + 2 / k) + 2 * logGamma(1 + 1 / k),
        mean / sd,
      );
      return [shape, mean / Math.exp(logGamma(1 + 1 / shape))];
    },
    robust: (sample) => fromLogScale(matchMedianAndMad(gumbel(-1), mapped(sample, Math.log))),
  },
});

function betaByMoments(sample: Observations): number[] {
  const [mean, sd] = meanAndSd(sample);
  const size = (mean * (1 - mean)) / sd / sd - 1;
  return [mean * size, (1 - mean) * size];
}

/** Solves two equations for the shapes: `balance` rises with a, and `spread` rises with b once a is balanced. */
function solveBeta(
  sample: Observations,
  balance: (a: number, b: number) => number,
  spread: (a: number, b: number) => number,
): number[] {
  const [a, b] = betaByMoments(sample);
  if (a + b > 10 * MOST_SHAPE) return [a, b];
  const first = (second: number): number => positiveRoot((guess) => balance(guess, second), (a * second) / b);
  const second = positiveRoot((guess) => spread(first(guess), guess), b);
  return [first(second), second];
}

const beta = (): Family => ({
  parameters: ["shape1", "shape2"],
  domain: { holds: (x) => x > 0 && x < 1, words: "between 0 and 1" },
  isExponential: true,
  start: ([a, b]) => betaStart(a, b),
  fits: {
    likelihood(sample) {
      const [left, right] = [average(sample, Math.log), average(sample, (x) => Math.log1p(-x))];
      return solveBeta(
        sample,
        (a, b) => digamma(a) - digamma(a + b) - left,
        (a, b) => digamma(b) - digamma(a + b) - right,
      );
    },
    moments: betaByMoments,
    robust(sample) {
      const [middle, mad] = medianAndMad(sample);
      const cdf = (x: number, a: number, b: number): number => (x <= 0 ? 0 : x >= 1 ? 1 : betaLower(x, 1 - x, a, b));
      if (mad === 0) return [0, 0];
      return solveBeta(
        sample,
        (a, b) => 0.5 - cdf(middle, a, b),
        (a, b) => (a > 0 ? cdf(middle + mad, a, b) - cdf(middle - mad, a, b) - 0.5 : 0),
      );
    },
  },
});

const studentFamily = (): Family => ({
  parameters: ["location", "scale", "df"],
  start: ([location, scale, df]) => locationScaleStart(student(df), location, scale),
  fits: {
    likelihood: (sample) => fitByDescent(sample),
    moments(sample) {
      const [mean, sd] = meanAndSd(sample);
      const excess = average(sample, (x) => ((x - mean) / sd) ** 4) - 3;
      const df = Math.min(DF_RANGE[1], 4 + 6 / Math.max(0, excess));
      return [...matchMoments(student(df), sample), df];
    },
    robust(sample) {
      const [, , df] = fitByDescent(sample);
      return df > 0 ? [...matchMedianAndMad(student(df), sample), df] : [0, 0, 0];
    },
  },
});

const FAMILIES: Readonly<Record<FamilyName, () => Family>> = {
  normal: () => ({ ...locationScale(NORMAL, meanAndSd), parameters: ["mean", "sd"], isExponential: true }),
  lognormal,
  gamma,
  exponential,
  weibull,
  beta,
  logistic: () => locationScale(LOGISTIC, (sample) => fitByDescent(sample, LOGISTIC).slice(0, 2)),
  laplace: () =>
    locationScale(LAPLACE, (sample) => {
      const middle = median(sample);
      return [middle, average(sample, (x) => Math.abs(x - middle))];
    }),
  gumbel: () => locationScale(gumbel(1), (sample) => fitGumbel(sample, 1)),
  student: studentFamily,
};

export function familyNamed(name: FamilyName): Family {
  return FAMILIES[name]();
}
