import { firstAtLeast, quote, sortTogether, type Warning, XstatError } from "@x/core";
import { firstDayOf, formatDay, monthOf, monthOfYear } from "./calendar.js";
import { type PrecipitationData, type RecordOptions, type Rows, readRows } from "./columns.js";
import { checkPeriod, type Period } from "./period.js";
import { LONGEST_GAP, type Observations, type Season, type Series, toSeries } from "./series.js";

/** A station's days in one season. */
export interface Part<S extends Season> {
  readonly season: S;
  readonly series: Series;
  readonly warnings: readonly Warning[];
}

/** A record, split by station and season. */
export interface SplitRecord<S extends Season> {
  readonly parts: readonly Part<S>[];
  /** Whether results go in `groups`. */
  readonly isGrouped: boolean;
  readonly warnings: readonly Warning[];
}

const REASONS = {
  station: "with no station",
  date: "with no date",
  period: "outside `from` and `to`",
  months: "outside the months used",
  missing: `with a missing or rejected amount, at the end of a sequence or in a gap of over ${LONGEST_GAP} days`,
} as const;

type Dropped = Record<keyof typeof REASONS, number>;

/** Squares of amounts must stay finite. */
const LARGEST_AMOUNT = 1e100;

function droppedWarning(dropped: Dropped, total: number): Warning[] {
  const causes = (Object.keys(REASONS) as (keyof Dropped)[]).filter((cause) => dropped[cause] > 0);
  const count = causes.reduce((sum, cause) => sum + dropped[cause], 0);
  const why = causes.map((cause) => `${dropped[cause]} ${REASONS[cause]}`).join("; ");
  const message = `${count} of ${total} rows ${count === 1 ? "was" : "were"} left out: ${why}.`;
  return count > 0 ? [{ code: "dropped-rows", message }] : [];
}

/** Codes such as 999.9 pass for amounts. A real record's largest day is seldom three times the next. */
function extremeWarning({ amounts, summary }: Series): Warning[] {
  let [largest, next] = [0, 0];
  for (const amount of amounts) {
    if (amount > largest) [largest, next] = [amount, largest];
    else if (amount < largest && amount > next) next = amount;
  }
  if (summary.wetDays < 100 || next === 0 || largest <= 5 * next) return [];
  const message = `The largest amount, ${largest}, is over five times the next, ${next}. If it is a code for a missing day, list it in \`missing\`.`;
  return [{ code: "extreme-amount", message }];
}

function checkedAmount({ amounts, column }: Rows, row: number): number {
  const amount = amounts[row];
  if (amount >= 0 && amount <= LARGEST_AMOUNT) return amount;
  const reason = `the amount ${amount} is ${amount < 0 ? "negative" : "too large"}. Correct it, or list it in \`missing\` if it is a code for a missing day.`;
  throw new XstatError("invalid-data", reason, { row: row + 1, column });
}

/** The rows of each station that lie in the period, by the station's code. A station with no row at all has no entry. */
function rowsByStation({ amounts, days, stations }: Rows, period: Period, dropped: Dropped): Map<number, number[]> {
  const lists: (number[] | undefined)[] = stations
    ? [undefined, ...stations.levels.map(() => undefined)]
    : [undefined, []];
  for (let row = 0; row < amounts.length; row++) {
    const code = stations ? stations.codes[row] : 1;
    const list = lists[code] ?? [];
    if (code > 0) lists[code] = list;
    if (code === 0) dropped.station++;
    else if (days && Number.isNaN(days[row])) dropped.date++;
    else if (days && (days[row] < period.from || days[row] > period.to)) dropped.period++;
    else list.push(row);
  }
  return new Map(lists.flatMap((list, code) => (list ? [[code, list] as const] : [])));
}

/** A station's rows by rising date. */
interface Sorted {
  readonly days: Float64Array;
  readonly order: Float64Array;
}

function sortByDate(list: number[], rows: Rows, options: RecordOptions): Sorted {
  const order = new Float64Array(list);
  const days = new Float64Array(list.length);
  let isRising = true;
  for (let i = 0; i < days.length; i++) {
    days[i] = rows.days ? rows.days[list[i]] : i + 1;
    if (i > 0 && days[i] <= days[i - 1]) isRising = false;
  }
  if (isRising) return { days, order };
  sortTogether(days, order);
  const twice = days.findIndex((day, i) => day === days[i - 1]);
  if (twice < 0) return { days, order };
  const row = Math.max(order[twice - 1], order[twice]);
  const [where, remedy] = rows.stations
    ? [` at station ${quote(rows.stations.levels[rows.stations.codes[row] - 1])}`, "Keep one row for each day."]
    : ["", "If there are several stations, name their column with `by`; otherwise keep one row for each day."];
  const reason = `${formatDay(days[twice])} is a duplicate date${where}. ${remedy}`;
  throw new XstatError("invalid-data", reason, { row: row + 1, column: options.date });
}

/** The observations in some months, and the days of those months whose rows have no amount. */
function pickSeason(
  { days, order }: Sorted,
  rows: Rows,
  months: readonly number[],
): { observed: Observations; blanks: number[] } {
  const [kept, amounts] = [new Int32Array(days.length), new Float64Array(days.length)];
  const blanks: number[] = [];
  let count = 0;
  let traceDays = 0;
  for (let i = 0, monthEnd = -Infinity, isInSeason = false; i < days.length; i++) {
    if (days[i] >= monthEnd) {
      const month = monthOf(days[i]);
      monthEnd = firstDayOf(month + 1);
      isInSeason = months.includes(monthOfYear(month));
    }
    if (!isInSeason) continue;
    const row = order[i];
    if (Number.isNaN(rows.amounts[row])) blanks.push(days[i]);
    else {
      kept[count] = days[i];
      amounts[count++] = checkedAmount(rows, row);
      traceDays += rows.isTrace[row];
    }
  }
  return { observed: { days: kept.subarray(0, count), amounts: amounts.subarray(0, count), traceDays }, blanks };
}

/** How many of `days` fall in no sequence. */
function countOutside(days: readonly number[], series: Series): number {
  const kept = new Float64Array(days.length > 0 ? series.days : []);
  return days.filter((day) => kept[firstAtLeast(kept, day)] !== day).length;
}

/** Reads a record, and splits each station's days among the seasons that `seasonsOf` gives for it. */
export function splitRecord<S extends Season>(
  data: PrecipitationData,
  options: RecordOptions,
  seasonsOf: (station: string | null) => readonly S[],
): SplitRecord<S> {
  const period = checkPeriod(options);
  const rows = readRows(data, options);
  if (!rows.days && (options.from !== undefined || options.to !== undefined)) {
    throw new XstatError("invalid-option", "`from` and `to` need dates. Name their column with `date`.");
  }
  const none: Dropped = { station: 0, date: 0, period: 0, months: 0, missing: 0 };
  const dropped = { ...none };
  const isStationed = rows.stations !== undefined;
  const parts: Part<S>[] = [];
  for (const [code, list] of rowsByStation(rows, period, dropped)) {
    const station = rows.stations?.levels[code - 1] ?? null;
    const seasons = seasonsOf(station);
    if (!rows.days && seasons.some(({ months }) => months.length < 12)) {
      throw new XstatError("invalid-option", "A model of some months needs dates. Name their column with `date`.");
    }
    const sorted = sortByDate(list, rows, options);
    dropped.months += list.length;
    for (const season of seasons) {
      const { observed, blanks } = pickSeason(sorted, rows, season.months);
      const series = toSeries(observed, station, season, rows.days !== undefined);
      const [missing, total] = [countOutside(blanks, series), blanks.length + observed.days.length];
      dropped.months -= total;
      dropped.missing += missing;
      const own = isStationed || seasons.length > 1 ? droppedWarning({ ...none, missing }, total) : [];
      parts.push({ season, series, warnings: [...own, ...extremeWarning(series)] });
    }
  }
  const warnings = droppedWarning(dropped, rows.amounts.length);
  if (parts.every(({ series }) => series.summary.n === 0)) {
    const reason = `The record has no observed day to use, wet or dry. ${warnings[0]?.message ?? "Give a row for each day."}`;
    throw new XstatError("degenerate-data", reason);
  }
  return { parts, isGrouped: isStationed || parts.length > 1, warnings };
}
