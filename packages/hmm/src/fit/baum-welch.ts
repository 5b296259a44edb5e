import { digamma, findRoot, sum } from "@x/core";
import { toChain } from "../chain/emissions.js";
import { GREATEST_SHAPE, LEAST_SHAPE } from "../model/amount-posterior.js";
import type { AmountCounts, AmountFamily } from "../model/model.js";
import type { Maximisation } from "./climb.js";
import { weightCounts } from "./counts.js";

/** A count below this is as good as 0, and ratios of such counts have lost their digits. */
const NOTHING = 1e-100;

function normalise(counts: readonly number[], previous: readonly number[]): readonly number[] {
  const total = sum(counts);
  return total > NOTHING ? counts.map((count) => count / total) : previous;
}

/** The root of log s − ψ(s) = log(S/N) − R/N. The upper bound keeps a component from collapsing onto one rounded amount. */
function likeliestShape({ count, sum, sumLog }: AmountCounts): number {
  const gap = Math.log(sum / count) - sumLog / count;
  const excess = (shape: number): number => Math.log(shape) - digamma(shape) - gap;
  if (!(excess(GREATEST_SHAPE) < 0)) return GREATEST_SHAPE;
  return excess(LEAST_SHAPE) > 0 ? findRoot(excess, LEAST_SHAPE, GREATEST_SHAPE, 1e-14) : LEAST_SHAPE;
}

/** The M-step of maximum likelihood (Baum, Petrie, Soules and Weiss 1970). */
export function baumWelch(family: AmountFamily): Maximisation {
  return (counts, previous) => {
    const states = weightCounts(counts).map((days, j) => {
      const { dryProbability, components } = previous.states[j];
      const weights = normalise(days, [dryProbability, ...components.map(({ weight }) => weight)]);
      return {
        dryProbability: weights[0],
        components: counts.amounts[j].map((amount, m) => {
          const weight = weights[m + 1];
          if (!(amount.count > NOTHING && amount.sum > 0)) return { ...components[m], weight };
          const shape = family === "gamma" ? likeliestShape(amount) : 1;
          return { weight, shape, rate: (shape * amount.count) / amount.sum };
        }),
      };
    });
    const parameters = {
      initial: normalise(counts.initial, previous.initial),
      transition: counts.transition.map((row, j) => normalise(row, previous.transition[j])),
      states,
    };
    return { parameters, chain: toChain(parameters), penalty: 0 };
  };
}
