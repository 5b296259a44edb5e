import { checkNumber, checkNumbers, sum, XstatError } from "@x/core";
import { MOST_TRIALS } from "./shape.js";

/** What fixes a Conway–Maxwell-multinomial law. */
export interface CmmParameters {
  /** m, the size of a cluster. */
  readonly trials: number;
  /** p, rescaled to sum to 1. These are the mean shares only if `dispersion` is 1. */
  readonly probabilities: ArrayLike<number>;
  /** ν: below 1 the trials clump, and above 1 they spread evenly. It may be infinite. */
  readonly dispersion: number;
}

export const WHOLE = { whole: true, atLeast: 0 };

/** Past this, rounding in ν log y! is no longer negligible. */
const MOST_DISPERSION = 1e6;

export function checkDispersion(dispersion: unknown): number {
  const value = checkNumber("dispersion", dispersion, { infinite: true });
  if (Math.abs(value) <= MOST_DISPERSION || !Number.isFinite(value)) return value;
  throw new XstatError("invalid-option", "`dispersion` must lie within ±1,000,000. For the limit, give ±Infinity.");
}

export function checkProbabilities(probabilities: unknown): number[] {
  const weights = checkNumbers("probabilities", probabilities, { atLeast: 0 });
  const total = sum(weights);
  if (total > 0 && total < Infinity) return weights.map((weight) => weight / total);
  throw new XstatError("invalid-option", "`probabilities` must have a positive, finite sum.");
}

export function checkParameters(parameters: CmmParameters): CmmParameters & { readonly probabilities: number[] } {
  return {
    trials: checkNumber("trials", parameters.trials, { ...WHOLE, atMost: MOST_TRIALS }),
    probabilities: checkProbabilities(parameters.probabilities),
    dispersion: checkDispersion(parameters.dispersion),
  };
}

export function checkLength<T>(name: string, values: T[], length: number): T[] {
  if (values.length === length) return values;
  throw new XstatError("invalid-option", `\`${name}\` must have a length of ${length}, but it has ${values.length}.`);
}
