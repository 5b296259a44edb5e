import { quoteList, type Warning } from "@x/core";
import type { HmmPosterior } from "../model/model.js";
import { listTerms, type Spread } from "./coefficients.js";
import type { Response } from "./linear-response.js";
import { marginalsOf } from "./marginals.js";
import type { Settings } from "./settings.js";

/** The spread of each coefficient, if any can be given. */
export interface Intervals {
  readonly spreads?: readonly Spread[];
  readonly warnings: readonly Warning[];
}

/** On fewer effective days the ELBO is far from quadratic across an interval, and the errors are rough. */
const FEW_DAYS = 20;

const NARROW: Warning = {
  code: "unreliable",
  message:
    "The variational intervals take the hidden states as seen, and are far too narrow. Leave out `interval` before you quote any.",
};

const BEYOND_PRECISION: Warning = {
  code: "undefined-result",
  message:
    "There are no intervals, since the amounts or the prior are too extreme. Look for a stray code among the amounts, or use `resamples`.",
};

function vagueWarning(terms: readonly string[]): Warning[] {
  const message = `The record cannot tell the states or components well apart, and says little of ${quoteList(terms, 3)}. The intervals are then rough, and may be too narrow. Simulated weather is better determined than these parameters; to interpret them, fit fewer \`states\` or \`components\`, or more days.`;
  return terms.length > 0 ? [{ code: "small-sample", message }] : [];
}

/** The intervals of a variational posterior. Only one state with one component has no `response`, and needs none. */
export function posteriorIntervals(
  posterior: HmmPosterior,
  response: Response | undefined,
  settings: Settings,
): Intervals {
  const { family, confidence, interval } = settings;
  const marginals = listTerms(marginalsOf(posterior, family), family);
  const isPlain = !response || interval === "variational";
  const inflations = isPlain ? marginals.map(() => 1) : response.inflations;
  if (!inflations) return { warnings: [BEYOND_PRECISION] };
  const spreads = marginals.map(([, { spread }], i) => spread((1 - confidence) / 2, inflations[i]));
  if (isPlain) return { spreads, warnings: response ? [NARROW] : [] };
  // However little is known of `initial`, it bears on too few days to bend the ELBO in the other parameters.
  const vague = marginals
    .map(([term, { days }], i) => ({ term, days: days / inflations[i] }))
    .slice(posterior.initial.length)
    .filter(({ days }) => days < FEW_DAYS)
    .sort((a, b) => a.days - b.days);
  return { spreads, warnings: vagueWarning(vague.map(({ term }) => term)) };
}
