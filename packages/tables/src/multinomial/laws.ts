import { logistic, normalDensity, normalQuantile, normalUpper } from "@x/core";

/** The law F of a cumulative link. Each tail keeps its digits where it is small. */
export interface Law {
  lower(x: number): number;
  upper(x: number): number;
  /** `tail` is the upper tail at a positive x, and else the lower one, which may spare an exponential. */
  density(x: number, tail: number): number;
  /** The derivative of the log density. */
  slope(x: number): number;
  quantile(probability: number): number;
}

const cauchyUpper = (x: number): number => Math.atan2(1, x) / Math.PI;

const cloglog: Law = {
  lower: (x) => -Math.expm1(-Math.exp(x)),
  upper: (x) => Math.exp(-Math.exp(x)),
  density: (x) => Math.exp(x - Math.exp(x)),
  slope: (x) => -Math.expm1(x),
  quantile: (probability) => Math.log(-Math.log1p(-probability)),
};

export const LAWS = {
  "cumulative-logit": {
    lower: logistic,
    upper: (x) => logistic(-x),
    density: (_, tail) => tail * (1 - tail),
    slope: (x) => -Math.tanh(x / 2),
    quantile: (probability) => Math.log(probability / (1 - probability)),
  },
  "cumulative-probit": {
    lower: (x) => normalUpper(-x),
    upper: normalUpper,
    density: normalDensity,
    slope: (x) => -x,
    quantile: normalQuantile,
  },
  "cumulative-cloglog": cloglog,
  "cumulative-loglog": {
    lower: (x) => cloglog.upper(-x),
    upper: (x) => cloglog.lower(-x),
    density: (x, tail) => cloglog.density(-x, tail),
    slope: (x) => -cloglog.slope(-x),
    quantile: (probability) => -Math.log(-Math.log(probability)),
  },
  "cumulative-cauchit": {
    lower: (x) => cauchyUpper(-x),
    upper: cauchyUpper,
    density: (x) => 1 / (Math.PI * (1 + x * x)),
    slope: (x) => (-2 * x) / (1 + x * x),
    quantile: (probability) => Math.tan(Math.PI * (probability - 0.5)),
  },
} as const satisfies Record<string, Law>;
