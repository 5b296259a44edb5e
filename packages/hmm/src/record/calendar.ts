// The proleptic Gregorian calendar in whole numbers, so that no time zone can shift a day. A day is counted from
// 1 January of year 0, and a month is 12 × year + (month − 1).

const DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
const DASHED = /^(\d{4,6})-(\d\d)-(\d\d)$/;
const PACKED = /^(\d{4})(\d\d)(\d\d)$/;

/** The first day of a month. */
export function firstDayOf(month: number): number {
  const year = Math.floor(month / 12);
  const inYear = month - 12 * year;
  const years = inYear > 1 ? year + 1 : year;
  const leapDays = Math.ceil(years / 4) - Math.ceil(years / 100) + Math.ceil(years / 400);
  return 365 * year + DAYS_BEFORE[inYear] + leapDays;
}

export function daysIn(month: number): number {
  return firstDayOf(month + 1) - firstDayOf(month);
}

/** The month in which a day falls. */
export function monthOf(day: number): number {
  let month = Math.floor(day / 30.436875) + 1;
  while (firstDayOf(month) > day) month--;
  return month;
}

/** From 1 for January to 12. */
export function monthOfYear(month: number): number {
  return (month % 12) + 1;
}

/** YYYY-MM-DD. */
export function formatDay(day: number): string {
  const month = monthOf(day);
  const pad = (value: number, width: number): string => String(value).padStart(width, "0");
  return `${pad(Math.floor(month / 12), 4)}-${pad(monthOfYear(month), 2)}-${pad(day - firstDayOf(month) + 1, 2)}`;
}

function toDay(year: number, inYear: number, inMonth: number): number {
  const month = 12 * year + inYear - 1;
  const exists = inYear >= 1 && inYear <= 12 && inMonth >= 1 && (inMonth <= 28 || inMonth <= daysIn(month));
  return exists ? firstDayOf(month) + inMonth - 1 : Number.NaN;
}

/** The day of YYYY-MM-DD, or of YYYYMMDD as text or as a number. NaN if it is neither, or no day of the calendar. */
export function parseDay(date: unknown): number {
  if (typeof date === "number") {
    if (!Number.isInteger(date) || date < 1e7 || date >= 1e8) return Number.NaN;
    return toDay(Math.floor(date / 10_000), Math.floor(date / 100) % 100, date % 100);
  }
  const parts = typeof date === "string" ? (DASHED.exec(date) ?? PACKED.exec(date)) : null;
  return parts ? toDay(Number(parts[1]), Number(parts[2]), Number(parts[3])) : Number.NaN;
}
