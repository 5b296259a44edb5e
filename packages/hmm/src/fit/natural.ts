// The natural parameters η: the terms that multiply the hidden counts in the log-likelihood.
import { digamma, logGamma, sum, trigamma } from "@x/core";
import type { Chain } from "../chain/emissions.js";
import { priorRate, type ShapeNode, shapePosterior } from "../model/amount-posterior.js";
import type { AmountFamily, AmountPosterior, HmmCounts, HmmPosterior } from "../model/model.js";
import type { Layout } from "./coefficients.js";
import { range } from "./counts.js";

/** Where each η and its count lie in a flat list. */
interface Positions {
  readonly length: number;
  readonly initial: readonly number[];
  readonly transition: readonly (readonly number[])[];
  /** The dry day, then the components. */
  readonly weights: readonly (readonly number[])[];
  /** Of −λ and s − 1, which multiply the sums of x and log x. */
  readonly amounts: readonly (readonly { readonly rate: number; readonly power: number }[])[];
}

/** A parameter's covariance with each η under the variational posterior. */
type Covariances = Float64Array;

function positionsOf({ initial, transition, weights, amounts }: HmmPosterior): Positions {
  let length = 0;
  const next = (): number => length++;
  const positions = {
    initial: initial.map(next),
    transition: transition.map((row) => row.map(next)),
    weights: weights.map((row) => row.map(next)),
    amounts: amounts.map((row) => row.map(() => ({ rate: next(), power: next() }))),
  };
  return { ...positions, length };
}

export function chainAt(eta: Float64Array, { initial, transition, weights, amounts }: Positions): Chain {
  return {
    initial: Float64Array.from(initial, (i) => Math.exp(eta[i])),
    transition: Float64Array.from(transition.flat(), (i) => Math.exp(eta[i])),
    logDry: weights.map(([dry]) => eta[dry]),
    terms: amounts.map((row, j) =>
      row.map(({ rate, power }, m) => ({ offset: eta[weights[j][m + 1]], power: eta[power], rate: -eta[rate] })),
    ),
  };
}

export function flatten({ initial, transition, dry, amounts }: HmmCounts): Float64Array {
  return Float64Array.from([
    ...initial,
    ...transition.flat(),
    ...amounts.flatMap((row, j) => [dry[j], ...row.map(({ count }) => count)]),
    ...amounts.flat().flatMap((amount) => [amount.sum, amount.sumLog]),
  ]);
}

export function unflatten(list: Float64Array, { initial, transition, weights, amounts }: Positions): HmmCounts {
  return {
    initial: initial.map((i) => list[i]),
    transition: transition.map((row) => row.map((i) => list[i])),
    dry: weights.map(([dry]) => list[dry]),
    amounts: amounts.map((row, j) =>
      row.map(({ rate, power }, m) => ({ count: list[weights[j][m + 1]], sum: list[rate], sumLog: list[power] })),
    ),
  };
}

/** The mean and covariance of η under the variational posterior, gathered factor by factor. */
class Moments {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
  /** The covariances with the log prior of the log rates. */
  readonly withPrior: Covariances;

  constructor(private readonly length: number) {
    this.mean = new Float64Array(length);
    this.covariance = new Float64Array(length * length);
    this.withPrior = new Float64Array(length);
  }

  /** Adds the logs of Dirichlet shares, and returns the covariances of the shares themselves. */
  addDirichlet(parameters: readonly number[], at: readonly number[]): Covariances[] {
    const total = sum(parameters);
    return parameters.map((a, i) => {
      const ofShare = new Float64Array(this.length);
      this.mean[at[i]] += digamma(a) - digamma(total);
      for (let k = 0; k < at.length; k++) {
        this.covariance[at[i] * this.length + at[k]] += (i === k ? trigamma(a) : 0) - trigamma(total);
        ofShare[at[k]] = (Number(i === k) - a / total) / total;
      }
      return ofShare;
    });
  }

  /** Adds s log λ − log Γ(s), −λ and s − 1, and returns the covariances of λ and s. */
  addAmount(
    amount: AmountPosterior,
    family: AmountFamily,
    at: readonly number[],
  ): Record<"rate" | "shape", Covariances> {
    const { nodes } = shapePosterior(amount, family);
    // Given s, each η and the log prior of log λ are of the form a + b log λ + c λ.
    const forms = ({ shape }: ShapeNode): number[][] => {
      const d = priorRate(amount, shape);
      return [
        [-logGamma(shape), shape, 0],
        [0, 0, -1],
        [shape - 1, 0, 0],
        [amount.priorShape * Math.log(d), amount.priorShape, -d],
      ];
    };
    const given = nodes.map((node) => {
      const { g, h } = node;
      return forms(node).map(([a, b, c]) => ({ b, c, mean: a + b * (digamma(g) - Math.log(h)) + (c * g) / h }));
    });
    const means = range(4).map((i) => sum(nodes.map(({ probability }, n) => probability * given[n][i].mean)));
    const between = (i: number, k: number): number =>
      sum(
        nodes.map(({ probability, g, h }, n) => {
          const [x, y] = [given[n][i], given[n][k]];
          const within = x.b * y.b * trigamma(g) + (x.b * y.c + x.c * y.b) / h + (x.c * y.c * g) / (h * h);
          return probability * (within + (x.mean - means[i]) * (y.mean - means[k]));
        }),
      );
    const [rate, shape] = [new Float64Array(this.length), new Float64Array(this.length)];
    for (let i = 0; i < 3; i++) {
      this.mean[at[i]] += means[i];
      for (let k = 0; k < 3; k++) this.covariance[at[i] * this.length + at[k]] += between(i, k);
      rate[at[i]] = -between(1, i);
      shape[at[i]] = between(2, i);
      this.withPrior[at[i]] = between(3, i);
    }
    return { rate, shape };
  }
}

export function naturalMoments(
  posterior: HmmPosterior,
  family: AmountFamily,
): { at: Positions; moments: Moments; parameters: Layout<Covariances> } {
  const at = positionsOf(posterior);
  const moments = new Moments(at.length);
  const parameters: Layout<Covariances> = {
    initial: moments.addDirichlet(posterior.initial, at.initial),
    transition: posterior.transition.map((row, j) => moments.addDirichlet(row, at.transition[j])),
    states: posterior.weights.map((row, j) => {
      const [dryProbability, ...weights] = moments.addDirichlet(row, at.weights[j]);
      const components = at.amounts[j].map(({ rate, power }, m) => ({
        weight: weights[m],
        ...moments.addAmount(posterior.amounts[j][m], family, [at.weights[j][m + 1], rate, power]),
      }));
      return { dryProbability, components };
    }),
  };
  return { at, moments, parameters };
}
