import { categoricalSampler, drawExponential, drawGamma, type RandomStream, XstatError } from "@x/core";
import type { HmmModel, Parameters } from "../model/model.js";
import { describeGroup } from "../record/groups.js";
import type { Series } from "../record/series.js";
import { drawParameters } from "./uncertainty.js";

type Choice = (random: RandomStream) => number;

/** Stands for the state before a sequence's first day. */
export const NO_STATE = -1;

/** Outcomes of weight 0 pad each choice to this many, which makes its guide table so fine that a draw seldom searches. */
const LEAST_OUTCOMES = 128;

/** Draws days from fixed parameters. An outcome is a state with a dry day or one of its components. */
export class Weather {
  /** The choice of the first day's outcome, and then of the outcome after each state. */
  private readonly choices: readonly Choice[];
  private readonly states: Int32Array;
  /** A shape of 0 stands for a dry day. */
  private readonly shapes: Float64Array;
  private readonly rates: Float64Array;
  private readonly leastWet: number;

  constructor(
    { initial, transition, states }: Parameters,
    private readonly threshold: number,
  ) {
    const outcomes = states.flatMap(({ dryProbability, components }, state) =>
      [{ weight: dryProbability, shape: 0, rate: 0 }, ...components].map((kind) => ({ state, ...kind })),
    );
    this.states = Int32Array.from(outcomes, ({ state }) => state);
    this.shapes = Float64Array.from(outcomes, ({ shape }) => shape);
    this.rates = Float64Array.from(outcomes, ({ rate }) => rate);
    this.choices = [initial, ...transition].map((row) => {
      const weights = new Float64Array(Math.max(outcomes.length, LEAST_OUTCOMES));
      weights.set(outcomes.map(({ state, weight }) => row[state] * weight));
      return categoricalSampler(weights);
    });
    // A small shape gives excesses that vanish when added to the threshold, and a wet day must stay wet.
    this.leastWet = Math.max(threshold * (1 + Number.EPSILON), 1e-300);
  }

  /** Fills `amounts`, and `path` if it is given, with the days that follow a state. Returns the last state. */
  fill(random: RandomStream, before: number, amounts: Float64Array, path?: Int32Array): number {
    const { choices, states, shapes, rates, threshold, leastWet } = this;
    let state = before;
    for (let t = 0; t < amounts.length; t++) {
      const outcome = choices[state + 1](random);
      const shape = shapes[outcome];
      state = states[outcome];
      if (path) path[t] = state;
      amounts[t] = 0;
      if (shape === 0) continue;
      const excess = shape === 1 ? drawExponential(random, rates[outcome]) : drawGamma(random, shape, rates[outcome]);
      amounts[t] = Math.max(threshold + excess, leastWet);
    }
    return state;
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
export function simulateLike(
  { amounts, bounds, summary }: Series,
  weather: Weather,
  random: RandomStream,
): Float64Array {
  const simulated = new Float64Array(amounts.length);
  for (let s = 1; s < bounds.length; s++) weather.fill(random, NO_STATE, simulated.subarray(bounds[s - 1], bounds[s]));
  if (summary.missingDays === 0) return simulated;
  for (let t = 0; t < amounts.length; t++) if (Number.isNaN(amounts[t])) simulated[t] = Number.NaN;
  return simulated;
}
