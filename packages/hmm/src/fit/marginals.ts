import { betaQuantile, findRisingRoot, gammaLower, sum } from "@x/core";
import { GREATEST_SHAPE, LEAST_SHAPE, meanOver, type ShapeNode, shapePosterior } from "../model/amount-posterior.js";
import type { AmountFamily, HmmPosterior } from "../model/model.js";
import type { Layout, Spread } from "./coefficients.js";

/** The variational posterior of one parameter. */
interface Marginal {
  /** The days that it rests on: of a probability those of the rarer outcome, and otherwise (mean / sd)². */
  readonly days: number;
  /** The sd and the equal-tailed limits. Above 1, `inflation` gives those of a beta or gamma law on that many times fewer days. */
  spread(tail: number, inflation: number): Spread;
}

/** A quantile of a mixture of gamma laws, each of shape g and rate h, whose mean and relative sd are given. */
function gammaQuantile(p: number, nodes: readonly ShapeNode[], mean: number, relativeSd: number): number {
  const cdf = (logRatio: number): number => meanOver(nodes, ({ g, h }) => gammaLower(h * mean * Math.exp(logRatio), g));
  return mean * Math.exp(findRisingRoot((logRatio) => cdf(logRatio) - Math.min(p, 1 - 1e-13), 0, relativeSd, 1e-13));
}

/** Below this shape, a beta or gamma law has its mean outside its central 95%. */
const FEWEST_DAYS = 0.02;
/** A shape whose posterior sits on one point of the grid is still known only to within half a step. */
const MOST_DAYS = (128 / Math.LN2) ** 2;

function gammaSpread(tail: number, mean: number, days: number, least: number = 0, most: number = Infinity): Spread {
  const g = Math.max(days, FEWEST_DAYS);
  const nodes = [{ shape: 1, probability: 1, g, h: g }];
  const limit = (p: number): number => Math.min(most, Math.max(least, mean * gammaQuantile(p, nodes, 1, g ** -0.5)));
  return { standardError: mean / Math.sqrt(g), lower: limit(tail), upper: limit(1 - tail) };
}

function betaSpread(tail: number, a: number, b: number): Spread {
  const standardError = Math.sqrt((a * b) / (a + b + 1)) / (a + b);
  return { standardError, lower: betaQuantile(tail, a, b), upper: betaQuantile(1 - tail, a, b) };
}

function shareMarginals(parameters: readonly number[]): Marginal[] {
  return parameters.map((a, i): Marginal => {
    const b = sum(parameters.filter((_, other) => other !== i));
    if (b === 0) return { days: Infinity, spread: () => ({ standardError: 0, lower: 1, upper: 1 }) };
    const days = Math.min(a, b);
    const spread: Marginal["spread"] = (tail, inflation) => {
      const divisor = Math.max(1, Math.min(inflation, days / FEWEST_DAYS));
      return betaSpread(tail, a / divisor, b / divisor);
    };
    return { days, spread };
  });
}

function rateMarginal(nodes: readonly ShapeNode[]): Marginal {
  const mean = meanOver(nodes, ({ g, h }) => g / h);
  const relativeSd = Math.sqrt(meanOver(nodes, ({ g, h }) => g / (h * mean) ** 2 + (g / (h * mean) - 1) ** 2));
  const days = relativeSd ** -2;
  const spread: Marginal["spread"] = (tail, inflation) => {
    if (inflation > 1) return gammaSpread(tail, mean, days / inflation);
    const [lower, upper] = [tail, 1 - tail].map((p) => gammaQuantile(p, nodes, mean, relativeSd));
    return { standardError: mean * relativeSd, lower, upper };
  };
  return { days, spread };
}

function shapeMarginal(nodes: readonly ShapeNode[]): Marginal {
  const mean = meanOver(nodes, ({ shape }) => shape);
  const standardError = Math.sqrt(meanOver(nodes, ({ shape }) => (shape - mean) ** 2));
  const days = Math.min(MOST_DAYS, (mean / standardError) ** 2);
  const passTail = (inward: readonly ShapeNode[], tail: number): number => {
    let passed = 0;
    let i = 0;
    for (; passed < tail; i++) passed += inward[i].probability;
    return inward[i - 1].shape;
  };
  const spread: Marginal["spread"] = (tail, inflation) =>
    inflation > 1
      ? gammaSpread(tail, mean, days / inflation, LEAST_SHAPE, GREATEST_SHAPE)
      : { standardError, lower: passTail(nodes, tail), upper: passTail(nodes.toReversed(), tail) };
  return { days, spread };
}

export function marginalsOf(posterior: HmmPosterior, family: AmountFamily): Layout<Marginal> {
  const states = posterior.weights.map((row, j) => {
    const [dryProbability, ...weights] = shareMarginals(row);
    const components = posterior.amounts[j].map((amount, m) => {
      const { nodes } = shapePosterior(amount, family);
      return { weight: weights[m], shape: shapeMarginal(nodes), rate: rateMarginal(nodes) };
    });
    return { dryProbability, components };
  });
  return { initial: shareMarginals(posterior.initial), transition: posterior.transition.map(shareMarginals), states };
}
