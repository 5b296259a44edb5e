// Dates as people write them, turned into the YYYY-MM-DD that the libraries take. A time of day is ignored, so the
// day stays the one that is written, in any time zone.
import { type Factor, quote, XstatError } from "@x/core";

type Order = "ymd" | "dmy" | "mdy";

/** What `--date-format` settles. */
interface Format {
  readonly order?: Order;
  readonly hasShortYear?: boolean;
  readonly isSerial?: boolean;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/;
const TIME = /(?:t|,? +|:)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|gmt)? ?(?:[+-]\d\d(?::?\d\d)?)?$/;
const PART = "(\\d{1,6}|[a-z]{3,9})(?:st|nd|rd|th)?";
const GAP = "(?:[-/., ]{1,3}|(?<=\\d)(?=[a-z]{3})|(?<=[a-z])(?=\\d))";
const THREE_PARTS = new RegExp(`^${PART}${GAP}${PART}${GAP}${PART}\\.?$`);
const SERIAL = /^\d{1,7}(?:[.,]\d+)?$/;
const LONGEST_DATE = 60;
/** As in POSIX, 69 is 1969 and 68 is 2068. */
const FIRST_SHORT_YEAR = 69;

function toFormat(text: string | undefined): Format {
  if (text === undefined) return {};
  const name = text.toLowerCase();
  if (name === "spreadsheet") return { isSerial: true };
  const letters =
    name === "iso"
      ? "ymd"
      : name
          .replace(/%b|mon(?:th)?/g, "m")
          .replace(/day/g, "d")
          .replace(/year/g, "y");
  const order = [...new Set(letters.match(/[ymd]/g))].join("");
  if (order === "ymd" || order === "dmy" || order === "mdy") {
    return { order, hasShortYear: /%y/.test(text) || /(?<!y)yy(?!y)/.test(name) };
  }
  const reason = `\`dateFormat\` cannot be ${quote(text)}. Give dmy, mdy, ymd, a pattern such as DD/MM/YY, or spreadsheet.`;
  throw new XstatError("invalid-option", reason);
}

/** YYYY-MM-DD, or `null` if the calendar has no such day. */
export function toIsoDate(year: number, month: number, day: number): string | null {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const length = [31, isLeap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1];
  if (!(Number.isInteger(year) && year >= 0 && year < 1e6 && Number.isInteger(day) && day >= 1 && day <= length))
    return null;
  return `${String(year).padStart(4, "0")}-${month < 10 ? "0" : ""}${month}-${day < 10 ? "0" : ""}${day}`;
}

/** The quick way for the usual spelling. */
function isIsoDate(label: string): boolean {
  return /^\d{4}-\d\d-\d\d$/.test(label) && toIsoDate(+label.slice(0, 4), +label.slice(5, 7), +label.slice(8)) !== null;
}

/** From 1 to 12 for a month's number or its English name, which may be cut short. Otherwise 0. */
function toMonth(text: string): number {
  if (/^\d\d?$/.test(text)) return Number(text);
  return text.length < 3 ? 0 : MONTHS.findIndex((name) => name.startsWith(text.toLowerCase())) + 1;
}

/** Days are counted as Excel does, which takes 1900 for a leap year. */
function fromSerial(text: string): string | null {
  const serial = Number.parseInt(text, 10);
  if (!SERIAL.test(text) || serial < 1 || serial === 60) return null;
  const date = new Date(Date.UTC(1899, 11, serial + (serial < 60 ? 31 : 30)));
  return toIsoDate(date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate());
}

/**
 * Whether a column holds a spreadsheet's day numbers that end between 1982 and 2036. The counts from 1960 or 1970 of
 * Stata, SAS and R end far lower.
 */
export function areSpreadsheetDays({ levels }: Factor): boolean {
  if (!levels.every((level) => SERIAL.test(level))) return false;
  const last = levels.reduce((latest, level) => Math.max(latest, Number.parseInt(level, 10)), 0);
  return last >= 30_000 && last <= 50_000;
}

function splitDate(label: string, order: Order | undefined): string[] | null {
  if (label.length > LONGEST_DATE) return null;
  const text = label
    .trim()
    .toLowerCase()
    .replace(/\s+/g, " ")
    .replace(/[‐-―−]/g, "-")
    .replace(WEEKDAY, "")
    .replace(TIME, "");
  const packed = order === "dmy" || order === "mdy" ? /^(\d\d)(\d\d)(\d{4})$/ : /^(\d{4})(\d\d)(\d\d)(?:\.0+)?$/;
  return (packed.exec(text) ?? THREE_PARTS.exec(text))?.slice(1) ?? null;
}

/** The order that a date shows by itself, through a long year in front or the name of a month. */
function ownOrder([first, second]: readonly string[]): Order | undefined {
  if (/^\d{4}/.test(first)) return "ymd";
  if (/^[a-z]/.test(first)) return "mdy";
  return /^[a-z]/.test(second) ? "dmy" : undefined;
}

function assemble(parts: readonly string[], order: Order, hasShortYear: boolean = false): string | null {
  const [year, month, day] = [..."ymd"].map((letter) => parts[order.indexOf(letter)]);
  if (!(hasShortYear ? /^(\d\d|\d{4})$/ : /^\d{4,6}$/).test(year) || day.length > 2) return null;
  const century = year.length > 2 ? 0 : Number(year) < FIRST_SHORT_YEAR ? 2000 : 1900;
  return toIsoDate(century + Number(year), toMonth(month), Number(day));
}

function explain(label: string, parts: readonly string[] | null, format: Format): string {
  if (format.isSerial) return "is not a spreadsheet's day number. Correct it, or change `dateFormat`.";
  if (!parts && /^\d{1,5}([.,]\d+)?$/.test(label)) {
    return "is a number, not a date. If it is a spreadsheet's count of days from 1900, set `dateFormat` to spreadsheet.";
  }
  if (!parts) return "is not a date. Write it as 2020-12-31, 20201231, 31/12/2020 or 31 Dec 2020.";
  if (!format.hasShortYear && parts.every((part) => !/^\d{3}/.test(part))) {
    return "does not give its century. Write the year in full, or set `dateFormat` to a pattern such as DD/MM/YY if all years lie from 1969 to 2068.";
  }
  return `is an impossible date${format.order ? ` in the order ${format.order} of \`dateFormat\`` : ""}. Correct it.`;
}

/**
 * A column of dates with its levels rewritten as YYYY-MM-DD. Whether the day or the month comes first is decided for
 * the whole column, by `dateFormat` or by a date that can be read in one way only.
 */
export function readDates({ codes, levels }: Factor, column: string, dateFormat?: string): Factor {
  const format = toFormat(dateFormat);
  const refuse = (level: number, reason: string): never => {
    const row = Array.prototype.indexOf.call(codes, level + 1) + 1;
    throw new XstatError("invalid-data", `${quote(levels[level])} ${reason}`, { row, column });
  };
  const isUsed = new Uint8Array(levels.length + 1);
  for (let i = 0; i < codes.length; i++) isUsed[codes[i]] = 1;

  // Each level's date if the day comes first, and if the month does.
  const readings = levels.map((label, level): (string | null)[] => {
    if (!isUsed[level + 1]) return ["", ""];
    if (!format.isSerial && isIsoDate(label)) return [label, label];
    const parts = format.isSerial ? null : splitDate(label, format.order);
    const read = (fallback: Order): string | null => {
      if (!parts) return format.isSerial ? fromSerial(label.trim()) : null;
      const order =
        format.order === "ymd" && format.hasShortYear ? "ymd" : (ownOrder(parts) ?? format.order ?? fallback);
      return assemble(parts, order, format.hasShortYear);
    };
    const dayFirst = read("dmy");
    const monthFirst = parts && ownOrder(parts) === undefined ? read("mdy") : dayFirst;
    return dayFirst === null && monthFirst === null
      ? refuse(level, explain(label, parts, format))
      : [dayFirst, monthFirst];
  });

  const [notDayFirst, notMonthFirst] = [0, 1].map((way) => readings.findIndex((dates) => dates[way] === null));
  if (notDayFirst >= 0 && notMonthFirst >= 0) {
    const [early, late] = [Math.min(notDayFirst, notMonthFirst), Math.max(notDayFirst, notMonthFirst)];
    refuse(
      late,
      `and ${quote(levels[early])} put the day and the month in different orders. Write all dates one way, and name it with \`dateFormat\`.`,
    );
  }
  if (notDayFirst < 0 && notMonthFirst < 0) {
    const level = readings.findIndex(([dayFirst, monthFirst]) => dayFirst !== monthFirst);
    if (level >= 0) {
      refuse(
        level,
        `is ambiguous: it could be ${readings[level].join(" or ")}, and no other date settles it. Set \`dateFormat\` to dmy or mdy.`,
      );
    }
  }
  return { codes, levels: readings.map((dates) => dates[notDayFirst < 0 ? 0 : 1] ?? "") };
}

/** The dates in three columns, of the year, the month and the day. A date with a part missing is missing. */
export function joinDates(columns: readonly Factor[], names: readonly string[]): Factor {
  const codes = new Uint32Array(columns[0].codes.length);
  const known = new Map<string, number>();
  for (let i = 0; i < codes.length; i++) {
    if (columns.some((column) => column.codes[i] === 0)) continue;
    const parts = columns.map((column) => column.levels[column.codes[i] - 1]);
    const [year, month, day] = parts.map((part) => part.replace(/[.,]0+$/, ""));
    const date =
      /^\d+$/.test(year) && /^\d\d?$/.test(day) ? toIsoDate(Number(year), toMonth(month), Number(day)) : null;
    if (date === null) {
      const reason = `${names.map((name, k) => `${name} ${quote(parts[k])}`).join(", ")} is an impossible date. Correct it; the columns must be named in the order year, month, day.`;
      throw new XstatError("invalid-data", reason, { row: i + 1 });
    }
    if (year.length <= 2) {
      const reason = `the year ${year} does not give its century. Write it with four digits.`;
      throw new XstatError("invalid-data", reason, { row: i + 1, column: names[0] });
    }
    if (!known.has(date)) known.set(date, known.size + 1);
    codes[i] = known.get(date) ?? 0;
  }
  return { codes, levels: [...known.keys()] };
}
