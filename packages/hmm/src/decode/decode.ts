import { checkOptionNames, type Result, XstatError } from "@x/core";
import { Emissions, toChain } from "../chain/emissions.js";
import { smooth } from "../chain/smooth.js";
import { toSymbols } from "../chain/symbols.js";
import { viterbi } from "../chain/viterbi.js";
import type { HmmModel } from "../model/model.js";
import { type ModelRecordOptions, splitByModel } from "../model/stations.js";
import { formatDay } from "../record/calendar.js";
import { type PrecipitationData, RECORD_OPTIONS } from "../record/columns.js";
import { describeGroup, gather, type HmmGroups } from "../record/groups.js";
import type { Part } from "../record/record.js";
import type { RecordSummary, Series } from "../record/series.js";

/** The options of `decodeHmm`. */
export type HmmDecodeOptions = ModelRecordOptions;

/** The result of `decodeHmm`. Lists have an entry for each day of the sequences, missing days too. */
export interface HmmDecodeResult extends Result, RecordSummary {
  readonly logLikelihood: number;
  /** The log of the joint density of `path` and the data. */
  readonly pathLogProbability: number;
  /** YYYY-MM-DD, or `null` if the record has no dates. */
  readonly dates: readonly string[] | null;
  /** Only for a record without dates: each day's place in its station's record, from 1. */
  readonly positions?: readonly number[];
  /** 0 on a dry day, and `null` on a missing one. */
  readonly precipitation: readonly (number | null)[];
  /** The likeliest sequence of states, numbered from 1. */
  readonly path: readonly number[];
  /** The probability of each state, given all days of the sequence. */
  readonly stateProbabilities: readonly (readonly number[])[];
}

/**
 * The weather states behind a record: the likeliest path (Viterbi 1967) and each day's smoothed probabilities
 * (Rabiner 1989).
 *
 * @example
 * const modelFile = {
 *   group: null, months: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], wetThreshold: 0, family: "exponential",
 *   initial: [0.5, 0.5], transition: [[0.9, 0.1], [0.2, 0.8]],
 *   states: [
 *     { dryProbability: 1, components: [] },
 *     { dryProbability: 0.1, components: [{ weight: 0.9, shape: 1, rate: 0.2 }] },
 *   ],
 * };
 * decodeHmm([0, 0, 7, null, 3], { modelFile }).path; // => [1, 1, 2, 2, 2]
 */
export function decodeHmm(
  data: PrecipitationData,
  options: HmmDecodeOptions,
): HmmDecodeResult | HmmGroups<HmmDecodeResult> {
  checkOptionNames(options ?? {}, [...RECORD_OPTIONS, "modelFile"]);
  const { parts, isGrouped, warnings } = splitByModel(data, options ?? {});
  return gather(parts.map(decodePart), isGrouped, warnings);
}

function decodePart({ season: model, series, warnings }: Part<HmmModel>): HmmDecodeResult {
  const symbols = toSymbols(series.amounts, series.bounds, model.wetThreshold, 1);
  const chain = toChain(model);
  const K = model.states.length;
  const componentCount = Math.max(...model.states.map(({ components }) => components.length));
  const emissions = new Emissions(symbols, K, componentCount).update(chain);
  const { logLikelihood, probabilities, impossibleDay } = smooth(symbols, chain, emissions);
  if (impossibleDay !== undefined) refuseDay(series, impossibleDay);
  const { path, logProbability } = viterbi(symbols, chain, emissions.logs());
  const isDated = series.summary.from !== null;
  const precipitation = new Array<number | null>(path.length);
  const states = new Array<number>(path.length);
  const stateProbabilities = new Array<number[]>(path.length);
  for (let t = 0; t < path.length; t++) {
    precipitation[t] = Number.isNaN(series.amounts[t]) ? null : series.amounts[t];
    states[t] = path[t] + 1;
    const row = model.initial.slice();
    for (let k = 0; k < K; k++) row[k] = probabilities[t * K + k];
    stateProbabilities[t] = row;
  }
  return {
    method: "Decoding of a hidden Markov model of daily precipitation",
    ...series.summary,
    logLikelihood,
    pathLogProbability: logProbability,
    dates: isDated ? Array.from(series.days, formatDay) : null,
    positions: isDated ? undefined : Array.from(series.days),
    precipitation,
    path: states,
    stateProbabilities,
    warnings,
  };
}

function refuseDay({ summary, days, amounts }: Series, t: number): never {
  const day = summary.from === null ? `day ${days[t]}` : formatDay(days[t]);
  const weather = amounts[t] > 0 ? `an amount of ${amounts[t]}` : "a dry day";
  const reason = `The model makes ${day} of ${describeGroup(summary)} impossible: no state that it can reach by then allows ${weather}. Correct the day, or replace a zero in the model by a small probability.`;
  throw new XstatError("invalid-data", reason);
}
