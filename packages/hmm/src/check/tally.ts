import { daysIn } from "../record/calendar.js";
import { Correlation, HighQuantile, Moments } from "./running.js";

export const STATISTIC_NAMES: readonly StatisticName[] = [
  "wetFraction",
  "wetAfterDry",
  "wetAfterWet",
  "lagOneCorrelation",
  "meanWetAmount",
  "sdWetAmount",
  "wetAmountQuantile99",
  "meanDrySpell",
  "meanWetSpell",
  "longestDrySpell",
  "longestWetSpell",
  "meanMonthlyTotal",
  "sdMonthlyTotal",
  "meanAnnualMaximum",
  "maximum",
];

/** The statistics by which a record or a realization is described. */
export type StatisticName =
  | "wetFraction"
  | "wetAfterDry"
  | "wetAfterWet"
  | "lagOneCorrelation"
  | "meanWetAmount"
  | "sdWetAmount"
  | "wetAmountQuantile99"
  | "meanDrySpell"
  | "meanWetSpell"
  | "longestDrySpell"
  | "longestWetSpell"
  | "meanMonthlyTotal"
  | "sdMonthlyTotal"
  | "meanAnnualMaximum"
  | "maximum";

/** The month of every day in a record without dates. */
export const NO_MONTH = -1;

export const MOST_DAYS_ADDED = 256;

/** Receives each spell, month and year as it closes. */
interface TallyListener {
  spell(isWet: boolean, length: number): void;
  /** `total` is NaN unless every day of the month was observed. */
  month(month: number, days: number, wetDays: number, total: number): void;
  year(maximum: number): void;
}

/** The dry spells or the wet ones. */
class Spells {
  count: number = 0;
  days: number = 0;
  longest: number = 0;
  /** How many ended on a change of weather, and not on a gap. */
  changes: number = 0;
}

/** The statistics of observed days that are added in order of date. */
export class Tally {
  private readonly dry = new Spells();
  private readonly wet = new Spells();
  private readonly wetAmounts = new Moments();
  private readonly monthlyTotals = new Moments();
  private readonly annualMaxima = new Moments();
  private readonly pairs = new Correlation();
  private readonly quantile: HighQuantile;
  private readonly wetDays = new Int32Array(MOST_DAYS_ADDED);
  private previous: number = 0;
  private run: number = 0;
  private maximum: number = 0;
  private yearMaximum: number = 0;
  private month: number = NO_MONTH;
  private monthDays: number = 0;
  private monthWetDays: number = 0;
  private monthTotal: number = 0;

  constructor(
    mostDays: number,
    private readonly listener?: TallyListener,
  ) {
    this.quantile = new HighQuantile(0.99, mostDays);
  }

  /** Adds days `from` up to `to`, which are at most `MOST_DAYS_ADDED` observed days of one month. A dry day is 0. */
  add(amounts: Float64Array, from: number, to: number, month: number): void {
    if (month !== this.month) this.startMonth(month);
    // Listing the wet days takes no branch, and a processor cannot predict the weather.
    const { wetDays } = this;
    let count = 0;
    for (let t = from; t < to; t++) {
      wetDays[count] = t;
      count += Number(amounts[t] > 0);
    }
    let next = from;
    for (let i = 0; i < count; i++) {
      const t = wetDays[i];
      if (t > next) this.addDry(t - next);
      this.addWet(amounts, t);
      next = t + 1;
    }
    if (to > next) this.addDry(to - next);
    this.monthDays += to - from;
    this.monthWetDays += count;
  }

  private addDry(days: number): void {
    let stays = this.run > 0 ? days : days - 1;
    if (this.run > 0 && this.previous > 0) {
      this.pairs.add(this.previous, 0);
      this.wet.changes++;
      this.closeRun();
      stays--;
    }
    this.pairs.addZeros(stays);
    this.run += days;
    this.previous = 0;
  }

  private addWet(amounts: Float64Array, t: number): void {
    const amount = amounts[t];
    if (this.run > 0) {
      this.pairs.add(this.previous, amount);
      if (this.previous === 0) {
        this.dry.changes++;
        this.closeRun();
      }
    }
    this.run++;
    this.previous = amount;
    this.monthTotal += amount;
    this.wetAmounts.add(amount);
    this.quantile.add(amount);
    if (amount > this.yearMaximum) this.yearMaximum = amount;
    if (amount > this.maximum) this.maximum = amount;
  }

  /** Ends the spell in hand, as a missing day or the end of a sequence does. */
  closeRun(): void {
    if (this.run === 0) return;
    const spells = this.previous > 0 ? this.wet : this.dry;
    spells.count++;
    spells.days += this.run;
    spells.longest = Math.max(spells.longest, this.run);
    this.listener?.spell(this.previous > 0, this.run);
    this.run = 0;
  }

  private startMonth(month: number): void {
    if (this.month !== NO_MONTH) {
      const isComplete = this.monthDays === daysIn(this.month);
      if (isComplete) this.monthlyTotals.add(this.monthTotal);
      this.listener?.month(this.month, this.monthDays, this.monthWetDays, isComplete ? this.monthTotal : Number.NaN);
      if (Math.floor(month / 12) !== Math.floor(this.month / 12)) {
        this.annualMaxima.add(this.yearMaximum);
        this.listener?.year(this.yearMaximum);
        this.yearMaximum = 0;
      }
    }
    this.month = month;
    this.monthDays = 0;
    this.monthWetDays = 0;
    this.monthTotal = 0;
  }

  /** The statistics in the order of `STATISTIC_NAMES`, with NaN for one that is undefined. */
  finish(): Float64Array {
    this.closeRun();
    this.startMonth(NO_MONTH);
    const { dry, wet } = this;
    const [dryStays, wetStays] = [dry.days - dry.count, wet.days - wet.count];
    const values: Record<StatisticName, number> = {
      wetFraction: wet.days / (dry.days + wet.days),
      wetAfterDry: dry.changes / (dryStays + dry.changes),
      wetAfterWet: wetStays / (wetStays + wet.changes),
      lagOneCorrelation: this.pairs.value,
      meanWetAmount: this.wetAmounts.mean,
      sdWetAmount: this.wetAmounts.sd,
      wetAmountQuantile99: this.quantile.value,
      meanDrySpell: dry.days / dry.count,
      meanWetSpell: wet.days / wet.count,
      longestDrySpell: dry.count > 0 ? dry.longest : Number.NaN,
      longestWetSpell: wet.count > 0 ? wet.longest : Number.NaN,
      meanMonthlyTotal: this.monthlyTotals.mean,
      sdMonthlyTotal: this.monthlyTotals.sd,
      meanAnnualMaximum: this.annualMaxima.mean,
      maximum: this.maximum,
    };
    return new Float64Array(STATISTIC_NAMES.map((name) => values[name]));
  }
}
