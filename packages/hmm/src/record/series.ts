import { formatDay, monthOf, monthOfYear } from "./calendar.js";

/** The part of a record that one model describes. */
export interface Season {
  readonly months: readonly number[];
  readonly wetThreshold: number;
}

/** What a result says of the days that it used. */
export interface RecordSummary {
  /** The station, or `null` if the record names none. */
  readonly group: string | null;
  readonly months: readonly number[];
  /** A day is wet if its amount is above this. */
  readonly wetThreshold: number;
  /** The first and last day used, or `null` if the record has no dates. */
  readonly from: string | null;
  readonly to: string | null;
  /** The observed days. */
  readonly n: number;
  readonly wetDays: number;
  /** Days with a trace, which count as dry. */
  readonly traceDays: number;
  /** The missing days that lie inside a sequence. */
  readonly missingDays: number;
  /** How many unbroken runs of days there are. Each starts from the initial distribution. */
  readonly sequences: number;
}

/** One station in one season, with its sequences laid end to end. */
export interface Series {
  readonly summary: RecordSummary;
  /** NaN on a missing day, and 0 on a dry one. */
  readonly amounts: Float64Array;
  /** Day numbers, or positions from 1 if the record has no dates. */
  readonly days: Int32Array;
  /** Where each sequence starts, and then where the last one ends. */
  readonly bounds: Int32Array;
}

/** The observed days of a station in a season, by rising date. */
export interface Observations {
  readonly days: Int32Array;
  readonly amounts: Float64Array;
  readonly traceDays: number;
}

/** After a month the chain has forgotten its state, so a longer gap is not worth bridging. */
export const LONGEST_GAP = 30;

function isBridged(before: number, after: number, months: readonly number[]): boolean {
  if (after - before - 1 > LONGEST_GAP) return false;
  for (let day = before + 1; day < after; day++) if (!months.includes(monthOfYear(monthOf(day)))) return false;
  return true;
}

/** Lays observations on the calendar, and cuts them where a gap is long or leaves the season. */
export function toSeries(observed: Observations, group: string | null, season: Season, isDated: boolean): Series {
  const { months, wetThreshold } = season;
  const n = observed.days.length;
  const places = new Int32Array(n);
  const bounds: number[] = [];
  let length = 0;
  for (let i = 0; i < n; i++) {
    if (i === 0 || !isBridged(observed.days[i - 1], observed.days[i], months)) bounds.push(length);
    else length += observed.days[i] - observed.days[i - 1] - 1;
    places[i] = length++;
  }
  const [days, amounts] = [new Int32Array(length), new Float64Array(length).fill(Number.NaN)];
  let wetDays = 0;
  for (let i = 0, t = 0; i < n; i++) {
    for (; t <= places[i]; t++) days[t] = observed.days[i] - (places[i] - t);
    const isWet = observed.amounts[i] > wetThreshold;
    if (isWet) wetDays++;
    amounts[places[i]] = isWet ? observed.amounts[i] : 0;
  }
  const [from, to] = isDated && n > 0 ? [formatDay(days[0]), formatDay(days[days.length - 1])] : [null, null];
  const counts = { n, wetDays, traceDays: observed.traceDays, missingDays: days.length - n, sequences: bounds.length };
  return {
    summary: { group, months: [...months], wetThreshold, from, to, ...counts },
    amounts,
    days,
    bounds: new Int32Array([...bounds, days.length]),
  };
}
