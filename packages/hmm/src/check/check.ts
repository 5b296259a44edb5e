import {
  checkConfidence,
  checkFlag,
  checkNumber,
  checkOptionNames,
  checkResampling,
  mapReplicates,
  RESAMPLING_OPTIONS,
  type ResamplingOptions,
  type Result,
} from "@x/core";
import { type ModelRecordOptions, splitByModel } from "../model/stations.js";
import { type PrecipitationData, RECORD_OPTIONS } from "../record/columns.js";
import { gather, type HmmGroups } from "../record/groups.js";
import type { RecordSummary } from "../record/series.js";
import { unshiftedWarning } from "../simulate/uncertainty.js";
import { simulateLike, weatherSource } from "../simulate/weather.js";
import { type Profile, profiler } from "./profile.js";
import { type CheckedStatistic, type CheckedValue, compare } from "./summary.js";
import { STATISTIC_NAMES } from "./tally.js";

/** The options of `checkHmm`. `resamples` is 199 by default. */
export interface HmmCheckOptions extends ModelRecordOptions, ResamplingOptions {
  /** Draw the parameters from the posterior, once for each realization. */
  readonly parameterUncertainty?: boolean;
  /** The share of realizations between the limits: 0.95 by default. */
  readonly confidence?: number;
}

/** The number of spells of one length. */
export interface CheckedSpells extends CheckedValue {
  /** In days. */
  readonly length: number;
  /** The share of spells that last at least this long. */
  readonly survival: CheckedValue;
}

/** The result of `checkHmm` for one station and season. */
export interface HmmCheckResult extends Result, RecordSummary {
  readonly resamples: number;
  readonly parameterUncertainty: boolean;
  readonly confidence: number;
  readonly statistics: readonly CheckedStatistic[];
  /** The model's months that have an observed day. A total needs a month with no day missing. */
  readonly byMonth: readonly {
    readonly month: number;
    readonly wetFraction: CheckedValue;
    readonly meanTotal: CheckedValue;
  }[];
  /** Every length up to the longest that was observed or simulated. */
  readonly spells: Readonly<Record<"dry" | "wet", readonly CheckedSpells[]>>;
  /** Rising. The r-th largest of N years has the return period (N + 1) / r, in years. */
  readonly annualMaxima: readonly (CheckedValue & { readonly returnPeriod: number })[];
}

/**
 * Whether a generator reproduces a record's spells, totals and extremes, by simulating it on the record's own
 * calendar: a predictive check (Gelman, Meng and Stern 1996). The p-values are too large for whatever the model was
 * fitted to match, unless the record is new to it.
 *
 * @example
 * const record = [0, 3, 0, 0, 8, 1, 0, 2, 5, 0];
 * const { statistics } = checkHmm(record, { modelFile: fitHmm(record, { states: 1, components: 1 }) });
 * statistics.find(({ name }) => name === "meanDrySpell").observed; // => 1.25
 */
export function checkHmm(
  data: PrecipitationData,
  options: HmmCheckOptions,
): HmmCheckResult | HmmGroups<HmmCheckResult> {
  const given = options ?? {};
  checkOptionNames(given, [
    ...RECORD_OPTIONS,
    ...RESAMPLING_OPTIONS,
    "modelFile",
    "parameterUncertainty",
    "confidence",
  ]);
  const resamples = checkNumber("resamples", checkResampling(given).resamples ?? 199, { atMost: 100_000 });
  const parameterUncertainty = checkFlag("parameterUncertainty", given.parameterUncertainty);
  const confidence = checkConfidence(given.confidence);
  const { parts, isGrouped, warnings } = splitByModel(data, given);
  const sources = parts.map(({ season }) => weatherSource(season, parameterUncertainty));
  const results = parts.map(({ season, series, warnings }, i): HmmCheckResult => {
    const profile = profiler(series);
    const simulated = mapReplicates(
      resamples,
      (random) => profile(simulateLike(series, sources[i](random), random)),
      given,
    );
    return {
      method: "Check of a hidden Markov model of daily precipitation",
      ...series.summary,
      resamples,
      parameterUncertainty,
      confidence,
      ...compareProfiles(profile(series.amounts), simulated, series.summary.months, confidence),
      warnings: parameterUncertainty ? [...warnings, ...unshiftedWarning(season)] : warnings,
    };
  });
  return gather(results, isGrouped, warnings);
}

/** The share of spells that reach each length. */
function survivalOf(counts: readonly number[]): number[] {
  const reaching = [...counts];
  for (let i = reaching.length - 2; i >= 0; i--) reaching[i] += reaching[i + 1];
  return reaching.map((count) => count / reaching[0]);
}

function compareProfiles(
  observed: Profile,
  simulated: readonly Profile[],
  months: readonly number[],
  confidence: number,
): Pick<HmmCheckResult, "statistics" | "byMonth" | "spells" | "annualMaxima"> {
  const across = (pick: (profile: Profile) => number): CheckedValue =>
    compare(pick(observed), simulated.map(pick), confidence);
  const spells = (kind: "dry" | "wet"): CheckedSpells[] => {
    const survivals = [observed, ...simulated].map((profile) => survivalOf(profile.spells[kind]));
    const length = survivals.reduce((longest, shares) => Math.max(longest, shares.length), 0);
    return Array.from({ length }, (_, i) => {
      const [own, ...others] = survivals.map((shares) => (shares.length > 0 ? (shares[i] ?? 0) : Number.NaN));
      return {
        length: i + 1,
        ...across((profile) => profile.spells[kind][i] ?? 0),
        survival: compare(own, others, confidence),
      };
    });
  };
  return {
    statistics: STATISTIC_NAMES.map((name, i) => ({ name, ...across((profile) => profile.statistics[i]) })),
    byMonth: months
      .filter((month) => !Number.isNaN(observed.wetFractions[month - 1]))
      .map((month) => ({
        month,
        wetFraction: across((profile) => profile.wetFractions[month - 1]),
        meanTotal: across((profile) => profile.meanTotals[month - 1]),
      })),
    spells: { dry: spells("dry"), wet: spells("wet") },
    annualMaxima: observed.annualMaxima.map((_, i, { length }) => ({
      returnPeriod: (length + 1) / (length - i),
      ...across((profile) => profile.annualMaxima[i]),
    })),
  };
}
