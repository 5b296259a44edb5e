import type { Coefficient } from "@x/core";
import type { AmountFamily, Parameters } from "../model/model.js";

export type Spread = Pick<Coefficient, "standardError" | "lower" | "upper">;

/** Something for each parameter of a model, in the model's own shape. */
export interface Layout<T> {
  readonly initial: readonly T[];
  readonly transition: readonly (readonly T[])[];
  readonly states: readonly { dryProbability: T; components: readonly { weight: T; shape: T; rate: T }[] }[];
}

/** Each parameter's term and entry, in the order of the table of coefficients. */
export function listTerms<T>({ initial, transition, states }: Layout<T>, family: AmountFamily): [string, T][] {
  const row = (prefix: string, entries: readonly T[]): [string, T][] =>
    entries.map((entry, i) => [prefix + (i + 1), entry]);
  const ofComponents = (name: "weight" | "rate" | "shape"): [string, T][] =>
    states.flatMap(({ components }, j) =>
      row(
        `${name}@${j + 1}:`,
        components.map((component) => component[name]),
      ),
    );
  return [
    ...row("initial@", initial),
    ...transition.flatMap((entries, j) => row(`transition@${j + 1}:`, entries)),
    ...row(
      "dryProbability@",
      states.map(({ dryProbability }) => dryProbability),
    ),
    ...ofComponents("weight"),
    ...ofComponents("rate"),
    ...(family === "gamma" ? ofComponents("shape") : []),
  ];
}

/** The table of coefficients, with empty limits if there are no `spreads`. */
export function toCoefficients(
  parameters: Parameters,
  family: AmountFamily,
  spreads?: readonly Spread[],
): Coefficient[] {
  const none = { standardError: null, lower: null, upper: null };
  return listTerms<number>(parameters, family).map(([term, estimate], i) => ({
    term,
    estimate,
    ...(spreads?.[i] ?? none),
  }));
}
