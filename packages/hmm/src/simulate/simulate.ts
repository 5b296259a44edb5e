import { checkConfidence, type Result, runJob, sealResult, type Warning } from "@x/core";
import { type SimulatedStatistic, summariseStatistics } from "../check/summary.js";
import { Tally } from "../check/tally.js";
import type { HmmModelSource } from "../model/model.js";
import { formatDay } from "../record/calendar.js";
import { gather, groupSkipped, type HmmGroups } from "../record/groups.js";
import { countDays, type HmmSimulateOptions, type Plan, stretchesOf, toPlan } from "./plan.js";
import { unshiftedWarning } from "./uncertainty.js";

/** What was simulated. */
export interface SimulatedExtent {
  readonly from: string;
  readonly to: string;
  /** The days in one realization. */
  readonly days: number;
  readonly draws: number;
  readonly parameterUncertainty: boolean;
  readonly confidence: number;
}

/** The result of `simulateHmm` for one station and season. Its `n` counts the days of all realizations. */
export interface HmmSimulateResult extends Result, SimulatedExtent {
  readonly group: string | null;
  readonly months: readonly number[];
  readonly statistics: readonly SimulatedStatistic[];
}

/** Enough work in a part that handing it to a thread is worth while. */
const DAYS_IN_PART = 500_000;

const INDEPENDENT_GROUPS: Warning = {
  code: "independent-groups",
  message:
    "The stations are simulated independently, so their series are uncorrelated. Totals over a catchment will vary too little, and joint floods and droughts will be too rare.",
};

/**
 * Generates daily precipitation on the Gregorian calendar from a model of `fitHmm`, and summarises the realizations.
 * `simulateHmmDays` gives the days themselves.
 *
 * @example
 * const fit = fitHmm([0, 3, 0, 0, 8, 1, 0, 2, 5, 0], { states: 1, components: 1 });
 * simulateHmm(fit, { from: "2024-01-01", to: "2024-12-31", draws: 20 }).days; // => 366
 */
export function simulateHmm(
  model: HmmModelSource,
  options: HmmSimulateOptions,
): HmmSimulateResult | (HmmGroups<HmmSimulateResult> & SimulatedExtent) {
  const plan = toPlan(model, options);
  const { models, period, draws, parameterUncertainty } = plan;
  const confidence = checkConfidence(options.confidence);
  const extent = (months: readonly number[]): SimulatedExtent => ({
    from: formatDay(period.from),
    to: formatDay(period.to),
    days: countDays(period, months),
    draws,
    parameterUncertainty,
    confidence,
  });
  const extents = models.map(({ months }) => extent(months));
  const parts = extents.flatMap(({ days }, index) => {
    const size = Math.ceil(DAYS_IN_PART / days);
    const length = days > 0 ? Math.ceil(draws / size) : 0;
    return Array.from({ length }, (_, i) => ({ index, first: i * size, length: Math.min(size, draws - i * size) }));
  });
  const run = (part: number): Float64Array[] => {
    const { index, first, length } = parts[part];
    return Array.from({ length }, (_, i) => measureDraw(plan, first + i, index, extents[index].days));
  };
  const outputs = runJob("Simulating", { partCount: parts.length, run }, options);

  const results: HmmSimulateResult[] = [];
  const warnings = new Set(models.map(({ group }) => group)).size > 1 ? [INDEPENDENT_GROUPS] : [];
  for (const [index, { group, months }] of models.entries()) {
    const { days } = extents[index];
    if (days === 0) {
      warnings.push(groupSkipped({ group, months }, "none of its months lies in the period."));
      continue;
    }
    const statistics = summariseStatistics(outputs.filter((_, part) => parts[part].index === index).flat(), confidence);
    const method = "Simulation from a hidden Markov model of daily precipitation";
    const doubts = parameterUncertainty ? unshiftedWarning(models[index]) : [];
    results.push({ method, n: days * draws, group, months, ...extents[index], statistics, warnings: doubts });
  }
  const result = gather(results, models.length > 1, warnings);
  return "groups" in result ? sealResult({ ...result, ...extent(models.flatMap(({ months }) => months)) }) : result;
}

function measureDraw({ models, period, realize }: Plan, draw: number, index: number, days: number): Float64Array {
  const realization = realize(draw, index);
  const tally = new Tally(days);
  for (const stretch of stretchesOf(period, models[index].months)) {
    if (!realization.continuesOn(stretch.start)) tally.closeRun();
    tally.add(realization.draw(stretch), 0, stretch.end - stretch.start, stretch.month);
  }
  return tally.finish();
}
