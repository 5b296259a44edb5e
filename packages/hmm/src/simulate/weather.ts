import { categoricalSampler, drawExponential, drawGamma, type RandomStream, XstatError } from "@x/core";
import type { HmmModel, Parameters, WeatherState } from "../model/model.js";
import { describeGroup } from "../record/groups.js";
import type { Series } from "../record/series.js";
import { drawParameters } from "./uncertainty.js";

type Choice = (random: RandomStream) => number;

/** Stands for the state before a sequence's first day. */
export const NO_STATE = -1;

/** Draws days from fixed parameters. */
export class Weather {
  private readonly moves: readonly Choice[];
  private readonly kinds: readonly Choice[];
  private readonly states: readonly WeatherState[];
  private readonly leastWet: number;

  constructor(
    { initial, transition, states }: Parameters,
    private readonly threshold: number,
  ) {
    this.states = states;
    this.moves = [initial, ...transition].map(categoricalSampler);
    this.kinds = states.map(({ dryProbability, components }) =>
      categoricalSampler([dryProbability, ...components.map(({ weight }) => weight)]),
    );
    // A small shape gives excesses that vanish when added to the threshold, and a wet day must stay wet.
    this.leastWet = Math.max(threshold * (1 + Number.EPSILON), 1e-300);
  }

  nextState(random: RandomStream, state: number): number {
    return this.moves[state + 1](random);
  }

  amount(random: RandomStream, state: number): number {
    const kind = this.kinds[state](random);
    if (kind === 0) return 0;
    const { shape, rate } = this.states[state].components[kind - 1];
    const excess = shape === 1 ? drawExponential(random, rate) : drawGamma(random, shape, rate);
    return Math.max(this.threshold + excess, this.leastWet);
  }
}

/** The weather of each realization: the model's own, or with parameters drawn from its posterior. */
export function weatherSource(model: HmmModel, isUncertain: boolean): (random: RandomStream) => Weather {
  if (!isUncertain) {
    const weather = new Weather(model, model.wetThreshold);
    return () => weather;
  }
  const { posterior, family, wetThreshold } = model;
  if (!posterior) {
    const which = model.group === null ? "" : ` of ${describeGroup(model)}`;
    const reason = `\`parameterUncertainty\` needs a posterior, but the model${which} has none. Fit it by variational Bayes, or leave the option out.`;
    throw new XstatError("invalid-option", reason);
  }
  return (random) => new Weather(drawParameters(random, posterior, family), wetThreshold);
}

/** Amounts on a record's own sequences, with NaN on the days that it misses. */
export function simulateLike({ amounts, bounds }: Series, weather: Weather, random: RandomStream): Float64Array {
  const simulated = new Float64Array(amounts.length);
  for (let s = 1; s < bounds.length; s++) {
    for (let t = bounds[s - 1], state = NO_STATE; t < bounds[s]; t++) {
      state = weather.nextState(random, state);
      simulated[t] = Number.isNaN(amounts[t]) ? Number.NaN : weather.amount(random, state);
    }
  }
  return simulated;
}
