import { sum } from "@x/core";
import type { AmountComponent, AmountCounts, AmountPosterior, HmmPosterior, Parameters } from "../model/model.js";
import type { Summit } from "./climb.js";
import { range } from "./counts.js";

/** A fit as it is reported. */
export type Arranged = Parameters & { readonly posterior?: HmmPosterior };

function risingOrder(keys: readonly number[]): number[] {
  return range(keys.length).sort((a, b) => keys[a] - keys[b]);
}

function pick<T>(list: readonly T[], order: readonly number[]): T[] {
  return order.map((i) => list[i]);
}

/** The same model for amounts that are multiplied by `factor`. */
export function rescale(parameters: Parameters, factor: number): Parameters {
  const states = parameters.states.map(({ dryProbability, components }) => ({
    dryProbability,
    components: components.map(({ weight, shape, rate }) => ({ weight, shape, rate: rate / factor })),
  }));
  return { ...parameters, states };
}

/** The same counts for amounts that are multiplied by `factor`. */
export function rescaleCounts<T extends AmountCounts>(counts: T, factor: number): T {
  return { ...counts, sum: counts.sum * factor, sumLog: counts.sumLog + counts.count * Math.log(factor) };
}

export function rescalePosterior(amount: AmountPosterior, factor: number): AmountPosterior {
  return { ...rescaleCounts(amount, factor), priorMean: amount.priorMean * factor };
}

/** Returns to the record's units, and orders states by rising mean daily amount and components by rising mean. */
export function arrange({ parameters, posterior }: Summit, unit: number, threshold: number): Arranged {
  const { initial, transition, states } = rescale(parameters, unit);
  const meanExcess = ({ shape, rate }: AmountComponent): number => shape / rate;
  const order = risingOrder(
    states.map(({ components }) => sum(components.map((one) => one.weight * (threshold + meanExcess(one))))),
  );
  const within = states.map(({ components }) => risingOrder(components.map(meanExcess)));
  const square = (rows: readonly (readonly number[])[]): number[][] => order.map((j) => pick(rows[j], order));
  return {
    initial: pick(initial, order),
    transition: square(transition),
    states: order.map((j) => ({ ...states[j], components: pick(states[j].components, within[j]) })),
    posterior: posterior && {
      initial: pick(posterior.initial, order),
      transition: square(posterior.transition),
      weights: order.map((j) => pick(posterior.weights[j], [0, ...within[j].map((m) => m + 1)])),
      amounts: order.map((j) => pick(posterior.amounts[j], within[j]).map((amount) => rescalePosterior(amount, unit))),
    },
  };
}
