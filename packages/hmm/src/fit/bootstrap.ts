import { mapReplicates, percentileIntervals, type RandomStream, type ResamplingOptions, type Warning } from "@x/core";
import { toSymbols } from "../chain/symbols.js";
import type { Parameters } from "../model/model.js";
import type { Series } from "../record/series.js";
import { simulateLike, Weather } from "../simulate/weather.js";
import { arrange, rescale } from "./arrange.js";
import { listTerms } from "./coefficients.js";
import type { Intervals } from "./intervals.js";
import { fitFrom, type Problem } from "./search.js";
import type { Settings } from "./settings.js";

export const FEWEST_WET_DAYS = 5;
/** Each sequence has one first day, so few sequences leave the bootstrap of `initial` almost nothing to vary. */
const FEW_SEQUENCES = 20;

function initialWarning(sequences: number, stateCount: number): Warning[] {
  const message = `The initial probabilities rest on the first day of only ${sequences} sequence${sequences === 1 ? "" : "s"}, so their bootstrap intervals mean little. They affect only the first days of a simulation.`;
  return stateCount > 1 && sequences < FEW_SEQUENCES ? [{ code: "small-sample", message }] : [];
}

/** The spread of refits to records simulated from a fit, on the same calendar and with the same missing days. */
export function bootstrapIntervals(
  fitted: Parameters,
  series: Series,
  { symbols: { unit }, size }: Problem,
  settings: Settings,
  resampling: ResamplingOptions & { readonly resamples: number },
): Intervals {
  const truth = rescale(fitted, unit);
  // Excesses are drawn without the threshold, since adding it would round the smallest of them away.
  const weather = new Weather(truth, 0);
  const refit = (random: RandomStream): number[] | null => {
    const symbols = toSymbols(simulateLike(series, weather, random), series.bounds, 0);
    if (symbols.wetDays < FEWEST_WET_DAYS) return null;
    const summit = fitFrom(rescale(truth, 1 / symbols.unit), { symbols, size }, settings);
    if (!summit.converged) return null;
    const arranged = arrange(summit, symbols.unit, series.summary.wetThreshold);
    return listTerms<number>(arranged, settings.family).map(([, estimate]) => estimate);
  };
  const replicates = mapReplicates(resampling.resamples, refit, resampling);
  const cause = `the refit did not converge or had fewer than ${FEWEST_WET_DAYS} wet days`;
  const { standardErrors, lower, upper, warnings } = percentileIntervals(replicates, settings.confidence, cause);
  return {
    spreads: standardErrors.map((standardError, i) => ({ standardError, lower: lower[i], upper: upper[i] })),
    warnings: [...warnings, ...initialWarning(series.summary.sequences, size.stateCount)],
  };
}
