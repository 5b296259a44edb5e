import {
  checkFlag,
  checkNumber,
  checkOptionNames,
  checkResampling,
  RandomStream,
  type WorkOptions,
  XstatError,
} from "@x/core";
import { toHmmModelFile } from "../model/file.js";
import type { HmmModel, HmmModelSource } from "../model/model.js";
import { firstDayOf, monthOf, monthOfYear } from "../record/calendar.js";
import { checkPeriod, type Period, type PeriodOptions } from "../record/period.js";
import { NO_STATE, type Weather, weatherSource } from "./weather.js";

/** The options of `simulateHmm` and `simulateHmmDays`. */
export interface HmmSimulateOptions extends Required<PeriodOptions>, WorkOptions {
  /** How many realizations to generate: 1 by default. */
  readonly draws?: number;
  /** Draw the parameters from the posterior, once for each realization. */
  readonly parameterUncertainty?: boolean;
  /** The share of realizations between the limits of a statistic: 0.95 by default. */
  readonly confidence?: number;
  /** A whole number that fixes all randomness. The default is 1. */
  readonly seed?: number;
}

/** The days of one month that lie in the period, from `start` up to `end`. */
interface Stretch {
  readonly month: number;
  readonly start: number;
  readonly end: number;
}

const LONGEST_MONTH = 31;

/** One realization of one model, drawn a stretch at a time. */
export class Realization {
  /** The states of the stretch last drawn, from 0. */
  readonly path: Int32Array = new Int32Array(LONGEST_MONTH);
  private readonly buffer = new Float64Array(LONGEST_MONTH);
  private readonly views: Float64Array[] = [];
  private state: number = NO_STATE;
  private nextDay: number = Number.NaN;

  constructor(
    private readonly weather: Weather,
    private readonly random: RandomStream,
  ) {}

  /** Whether a day follows the one last drawn. If not, it starts a new sequence. */
  continuesOn(day: number): boolean {
    return day === this.nextDay;
  }

  /** The amounts of a stretch, which the next call overwrites. */
  draw({ start, end }: Stretch): Float64Array {
    this.views[end - start] ??= this.buffer.subarray(0, end - start);
    const amounts = this.views[end - start];
    this.state = this.weather.fill(this.random, this.continuesOn(start) ? this.state : NO_STATE, amounts, this.path);
    this.nextDay = end;
    return amounts;
  }
}

/** A checked request for simulation. */
export interface Plan {
  readonly models: readonly HmmModel[];
  readonly period: Period;
  readonly draws: number;
  readonly parameterUncertainty: boolean;
  /** Each draw of each model has its own stream, so that stations and seasons are independent. */
  realize(draw: number, model: number): Realization;
}

export function* stretchesOf({ from, to }: Period, months: readonly number[]): Generator<Stretch> {
  for (let month = monthOf(from), last = monthOf(to); month <= last; month++) {
    if (!months.includes(monthOfYear(month))) continue;
    yield { month, start: Math.max(from, firstDayOf(month)), end: Math.min(to + 1, firstDayOf(month + 1)) };
  }
}

export function countDays(period: Period, months: readonly number[]): number {
  let days = 0;
  for (const { start, end } of stretchesOf(period, months)) days += end - start;
  return days;
}

export function toPlan(source: HmmModelSource, options: HmmSimulateOptions | undefined): Plan {
  checkOptionNames(options ?? ({} as HmmSimulateOptions), [
    "from",
    "to",
    "draws",
    "parameterUncertainty",
    "confidence",
    "seed",
    "onProgress",
    "scheduler",
  ]);
  const { models } = toHmmModelFile(source);
  if (options?.from === undefined || options.to === undefined) {
    throw new XstatError(
      "invalid-option",
      "`from` and `to` are both needed. Give the first and last day, as YYYY-MM-DD.",
    );
  }
  const period = checkPeriod(options);
  const draws = checkNumber("draws", options.draws ?? 1, { whole: true, atLeast: 1, atMost: 1_000_000 });
  const { seed } = checkResampling(options);
  const parameterUncertainty = checkFlag("parameterUncertainty", options.parameterUncertainty);
  const months = [...new Set(models.flatMap((model) => model.months))];
  if (stretchesOf(period, months).next().done) {
    const reason = `No day between \`from\` and \`to\` lies in the model's months (${months.join(",")}). Widen the period.`;
    throw new XstatError("invalid-option", reason);
  }
  const sources = models.map((model) => weatherSource(model, parameterUncertainty));
  const realize = (draw: number, model: number): Realization => {
    const random = new RandomStream(seed, model * 2 ** 32 + draw);
    return new Realization(sources[model](random), random);
  };
  return { models, period, draws, parameterUncertainty, realize };
}
