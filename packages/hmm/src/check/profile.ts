import { monthOf } from "../record/calendar.js";
import type { Series } from "../record/series.js";
import { Moments } from "./running.js";
import { MOST_DAYS_ADDED, NO_MONTH, Tally } from "./tally.js";

/** All that a check needs of a record or a realization. NaN stands for an undefined value. */
export interface Profile {
  readonly statistics: Float64Array;
  /** From January. */
  readonly wetFractions: readonly number[];
  readonly meanTotals: readonly number[];
  /** Entry i counts the spells of i + 1 days. */
  readonly spells: Readonly<Record<"dry" | "wet", readonly number[]>>;
  /** Rising. */
  readonly annualMaxima: readonly number[];
}

/** Adjacent observed days of one month. */
interface Piece {
  readonly from: number;
  to: number;
  readonly month: number;
  /** Whether a missing day or the start of a sequence comes before it. */
  readonly isAfterBreak: boolean;
}

function piecesOf({ amounts, days, bounds, summary }: Series): Piece[] {
  const pieces: Piece[] = [];
  for (let s = 1; s < bounds.length; s++) {
    let last: Piece | undefined;
    for (let t = bounds[s - 1]; t < bounds[s]; t++) {
      const month = summary.from === null ? NO_MONTH : monthOf(days[t]);
      if (Number.isNaN(amounts[t])) last = undefined;
      else if (last?.month === month && t - last.from < MOST_DAYS_ADDED) last.to++;
      else {
        last = { from: t, to: t + 1, month, isAfterBreak: !last };
        pieces.push(last);
      }
    }
  }
  return pieces;
}

/** Profiles amounts that lie on the calendar of a series, and miss the same days. */
export function profiler(series: Series): (amounts: Float64Array) => Profile {
  const pieces = piecesOf(series);
  return (amounts) => {
    const byMonth = Array.from({ length: 12 }, () => ({ days: 0, wetDays: 0, totals: new Moments() }));
    const spells = { dry: [] as number[], wet: [] as number[] };
    const annualMaxima: number[] = [];
    const tally = new Tally(series.summary.n, {
      spell(isWet, length) {
        const counts = isWet ? spells.wet : spells.dry;
        while (counts.length < length) counts.push(0);
        counts[length - 1]++;
      },
      month(month, days, wetDays, total) {
        const pooled = byMonth[month % 12];
        pooled.days += days;
        pooled.wetDays += wetDays;
        if (!Number.isNaN(total)) pooled.totals.add(total);
      },
      year: (maximum) => annualMaxima.push(maximum),
    });
    for (const { from, to, month, isAfterBreak } of pieces) {
      if (isAfterBreak) tally.closeRun();
      tally.add(amounts, from, to, month);
    }
    const statistics = tally.finish();
    return {
      statistics,
      wetFractions: byMonth.map(({ days, wetDays }) => wetDays / days),
      meanTotals: byMonth.map(({ totals }) => totals.mean),
      spells,
      annualMaxima: annualMaxima.sort((a, b) => a - b),
    };
  };
}
