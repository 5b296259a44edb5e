// The posterior of one component. Its shape s lies on a grid, and given s its rate is Gamma(g, h), with
// g = g₀ + N s, h = d₀ + S and d₀ = (g₀ − 1) x̄ / s.
import { logGamma } from "@x/core";
import type { AmountFamily, AmountPosterior } from "./model.js";

export const LEAST_SHAPE = 1 / 8;
export const GREATEST_SHAPE = 8;

/** One value of the shape, its posterior probability, and the law of the rate given it. */
export interface ShapeNode {
  readonly shape: number;
  readonly probability: number;
  readonly g: number;
  readonly h: number;
}

const NEGLIGIBLE = -42;
/** It divides the 384 steps of the grid. */
const STRIDE = 16;

let gammaGrid: readonly { shape: number; logGamma: number }[] | undefined;

function gridOf(family: AmountFamily): readonly { shape: number; logGamma: number }[] {
  if (family === "exponential") return [{ shape: 1, logGamma: 0 }];
  gammaGrid ??= Array.from({ length: 385 }, (_, i) => 2 ** (i / 64 - 3)).map((shape) => ({
    shape,
    logGamma: logGamma(shape),
  }));
  return gammaGrid;
}

/** N log(S/N): by Jensen's inequality, the most that the sum of the logs can be. */
export function mostSumLog(count: number, sum: number): number {
  return count > 0 && sum > 0 ? count * (Math.log(sum) - Math.log(count)) : 0;
}

/** d₀, which gives a wet day's excess the prior mean x̄ at every shape. */
export function priorRate({ priorShape, priorMean }: AmountPosterior, shape: number): number {
  return ((priorShape - 1) * priorMean) / shape;
}

/** The first and last points that may have weight. The log posterior is smooth, so a coarse look finds them. */
function weightySpan(logAt: (i: number) => number, length: number): [number, number] {
  if (length === 1) return [0, 0];
  const coarse: number[] = [];
  for (let i = 0; i < length; i += STRIDE) coarse.push(logAt(i));
  const floor = Math.max(...coarse) + NEGLIGIBLE;
  const isWeighty = (log: number): boolean => log >= floor;
  return [
    Math.max(0, (coarse.findIndex(isWeighty) - 1) * STRIDE),
    Math.min(length - 1, (coarse.findLastIndex(isWeighty) + 1) * STRIDE),
  ];
}

/** The shapes that have any weight, in rising order, and the log of the marginal likelihood of the component's days. */
export function shapePosterior(
  amount: AmountPosterior,
  family: AmountFamily,
): { nodes: ShapeNode[]; logEvidence: number } {
  const { priorShape, count, sum, sumLog } = amount;
  const grid = gridOf(family);
  const logAt = (i: number): number => {
    const { shape } = grid[i];
    const g = priorShape + count * shape;
    const d = priorRate(amount, shape);
    return (
      priorShape * Math.log(d) + logGamma(g) - g * Math.log(d + sum) + (shape - 1) * sumLog - count * grid[i].logGamma
    );
  };
  const [first, last] = weightySpan(logAt, grid.length);
  const logs: number[] = [];
  for (let i = first; i <= last; i++) logs.push(logAt(i));
  const peak = Math.max(...logs);
  const nodes = [];
  let total = 0;
  for (let i = first; i <= last; i++) {
    if (!(logs[i - first] - peak > NEGLIGIBLE)) continue;
    const { shape } = grid[i];
    const probability = Math.exp(logs[i - first] - peak);
    total += probability;
    nodes.push({ shape, probability, g: priorShape + count * shape, h: priorRate(amount, shape) + sum });
  }
  for (const node of nodes) node.probability /= total;
  return { nodes, logEvidence: peak + Math.log(total / grid.length) - logGamma(priorShape) };
}

/** A posterior mean. */
export function meanOver(nodes: readonly ShapeNode[], value: (node: ShapeNode) => number): number {
  return nodes.reduce((total, node) => total + node.probability * value(node), 0);
}
