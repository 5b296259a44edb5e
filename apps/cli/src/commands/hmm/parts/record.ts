// From a gauge's file to the record that the library takes.
import { type Column, type Factor, quote, quoteList, type Warning, XstatError } from "@x/core";
import { type HmmModelSource, toHmmModelFile } from "@x/hmm";
import type { Flag, Request } from "../../../command/command.js";
import { columnFlag, columnsFlag, toggle, wordFlag } from "../../../command/flags.js";
import { freeNumericColumns } from "../../../command/inputs.js";
import { areSpreadsheetDays, joinDates, readDates } from "../../../input/dates.js";
import type { Chooser, InputFile } from "../../../input/file.js";
import { FileError } from "../../../input/file-error.js";
import type { Rows, Wanted } from "../../../input/rows.js";

export const RECORD_DETAILS =
  "The file has a row for each day, in any order. NOAA's CSV and .dly files need no flags. Empty cells, NA, M and -9999 are missing, and T is a trace.";

export const RECORD_FLAGS = {
  column: columnFlag("the column of daily amounts; not needed where the file has only one", "amounts"),
  date: {
    ...columnsFlag("the column of dates, or three: year, month, day (default: rows are consecutive days)", "labels"),
    value: "COLUMN|Y,M,D",
  },
  dateFormat: {
    ...wordFlag("dmy, mdy, a pattern such as DD/MM/YY, or spreadsheet (default: detected)", "FORMAT"),
    role: "local",
  },
  by: columnFlag("the column of stations; each gets its own result", "labels"),
  from: wordFlag("the first day to use, as YYYY-MM-DD", "DATE"),
  to: wordFlag("the last day to use", "DATE"),
} as const satisfies Record<string, Flag>;

export const MODEL_FILE_FLAG: Flag = {
  help: "the model, as hmm fit --output wrote it; it sets the months and the wet-day threshold",
  value: "FILE",
  load: readModelFile,
};

export const UNCERTAINTY_FLAG: Flag = toggle("draw the parameters from the posterior, once for each realization");

interface RecordOptions {
  readonly column?: string;
  readonly date?: string;
  readonly by?: string;
  readonly modelFile?: HmmModelSource;
}

/** The columns that make up a record. */
interface Layout {
  readonly column: string;
  readonly attributes?: string;
  readonly dates: readonly string[];
  /** NOAA's column of stations, where no flag names one. */
  readonly station?: string;
  readonly warnings: readonly Warning[];
}

const GHCN_HEADER = "STATION,DATE,PRCP,PRCP_ATTRIBUTES";
const DATE_NAME = /date|^(time|timestamp|day|datum|fecha)$/i;
const DATE_PARTS = ["year", "month", "day"];

function inFile<T>({ name }: InputFile, work: () => T, rows?: Rows): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof XstatError)) throw error;
    const { row, column } = error.place;
    throw new FileError(
      name,
      row && rows ? new XstatError(error.code, error.reason, rows.place(row - 1, column)) : error,
    );
  }
}

export async function readModelFile(file: InputFile): Promise<HmmModelSource> {
  const content = await file.json();
  return inFile(file, () => toHmmModelFile(content as HmmModelSource));
}

function findLayout(sheet: Parameters<Chooser>[0], { options, settings, wanted }: Request<RecordOptions>): Layout {
  const find = (name: string): string | undefined =>
    sheet.header.find((cell) => cell.toLowerCase() === name.toLowerCase());
  const given = settings.date as string[] | undefined;
  const isGhcn = sheet.header.join() === GHCN_HEADER;
  const isNoaa = isGhcn || (options.column === undefined && ["STATION", "DATE", "PRCP"].every(find));
  const dates = given ?? (isNoaa ? ["DATE"] : DATE_PARTS.every(find) ? DATE_PARTS : []);
  if (dates.length > 0 && dates.length !== 1 && dates.length !== 3) {
    throw new XstatError("invalid-option", "`date` takes one column, or three: the year, the month and the day.");
  }
  if (dates.length !== 1 && settings.dateFormat !== undefined) {
    throw new XstatError("invalid-option", "`dateFormat` is for one column of dates. Name it with `date`.");
  }
  const mayBeDates = (name: string): boolean => DATE_NAME.test(name) && name !== find(options.column ?? "");
  const unused = dates.length === 0 ? sheet.header.find(mayBeDates) : undefined;
  const taken = [...dates, ...(unused ? [unused] : [])].map((name): Wanted => ({ name, kind: "labels" }));
  const candidates = options.column
    ? [options.column]
    : isNoaa
      ? ["PRCP"]
      : freeNumericColumns(sheet, [...wanted, ...taken]);
  if (candidates.length !== 1) {
    throw new XstatError(
      "invalid-option",
      `name the amounts with \`column\`. There are ${quoteList(sheet.header, 20)}.`,
    );
  }
  const [column] = candidates;
  const message = `The rows were taken as consecutive days. If ${quote(unused)} holds their dates, name it with \`date\`.`;
  return {
    column,
    attributes: find(`${column}_ATTRIBUTES`),
    dates,
    station: isNoaa && options.by === undefined ? "STATION" : undefined,
    warnings: unused ? [{ code: "undated", message }] : [],
  };
}

function toDates(
  parts: readonly Factor[],
  names: readonly string[],
  format: string | undefined,
  warnings: Warning[],
): Factor {
  if (parts.length > 1) return joinDates(parts, names);
  if (format !== undefined || !areSpreadsheetDays(parts[0])) return readDates(parts[0], names[0], format);
  const dates = readDates(parts[0], names[0], "spreadsheet");
  const message = `The numbers in ${quote(names[0])} were taken as a spreadsheet's count of days from 1900, so that ${parts[0].levels[0]} is ${dates.levels[0]}. If that is wrong, write the dates out.`;
  warnings.push({ code: "assumed-dates", message });
  return dates;
}

/** Several of NOAA's stations are kept apart. A single one takes its own models from a file that holds many. */
function stationOptions(name: string, { levels }: Factor, source?: HmmModelSource): RecordOptions {
  if (levels.length > 1) return { by: name };
  if (!source) return {};
  const file = toHmmModelFile(source);
  const own = file.models.filter(({ group }) => group === levels[0]);
  if (own.length > 0 && file.models.every(({ group }) => group !== null))
    return { modelFile: { ...file, models: own } };
  return file.models.every(({ group }) => group === null) ? {} : { by: name };
}

/** The amounts with NOAA's flags, the dates as YYYY-MM-DD, and the stations. */
export async function recordInput<O extends RecordOptions>(
  request: Request<O>,
): Promise<{ rows: Rows; options: Partial<O> }> {
  const { file, options, settings, wanted } = request;
  let layout!: Layout;
  const read = await file.columns(wanted, (sheet) => {
    layout = findLayout(sheet, request);
    const labels = [...layout.dates, layout.attributes, layout.station].filter((name) => name !== undefined);
    return [{ name: layout.column, kind: "amounts" }, ...labels.map((name): Wanted => ({ name, kind: "labels" }))];
  });
  const { column, attributes, dates, station } = layout;
  const data: Record<string, Column> = { ...read.data };
  const remarks = [...layout.warnings];
  const date = dates.length > 0 ? dates.join(",") : undefined;
  if (date !== undefined) {
    if ([...dates, options.by].includes(column) || date === options.by) {
      throw new XstatError("invalid-option", "`column`, `date` and `by` must name different columns.");
    }
    const parts = dates.map((name) => data[name] as Factor);
    data[date] = inFile(file, () => toDates(parts, dates, settings.dateFormat as string | undefined, remarks), read);
  }
  // NOAA's source flags do differ by letter case, and a month's name may be written in any.
  const isIdle = ({ code, message }: Warning): boolean =>
    code === "letter-case" && [attributes, ...dates].some((name) => name && message.includes(quote(name)));
  const warnings = [...read.warnings.filter((warning) => !isIdle(warning)), ...remarks];
  const stations = station === undefined ? {} : stationOptions(station, data[station] as Factor, options.modelFile);
  return { rows: { ...read, data, warnings }, options: { column, date, ...stations } as Partial<O> };
}
