// A command is one declaration: its flags, how the file becomes its input, the library function, and its report.
import type { Result, WorkOptions } from "@x/core";
import type { InputFile } from "../input/file.js";
import type { Columns, Kind, Rows, Wanted } from "../input/rows.js";
import type { ReadOptions } from "../input/sheet.js";
import type { Report } from "../report/report.js";

/** A flag. Its name is that of its option in kebab-case. */
export interface Flag {
  readonly help: string;
  /** What the help calls its value. A flag without one is a switch. */
  readonly value?: string;
  /** Turns the text into the option's value, or throws a `FlagFault`. By default the text is kept. */
  readonly parse?: (text: string) => unknown;
  /** Set if the flag may be repeated: joins the values given into the option's value. */
  readonly join?: (values: unknown[]) => unknown;
  /** Set if the flag names columns to read, with what they must hold. */
  readonly kind?: Kind;
  /** The columns that the value names. By default the value is a name or a list of names. */
  readonly columns?: (value: never) => readonly string[];
  /** Set if the flag names a second file: reads it into the option's value. */
  readonly load?: (file: InputFile) => Promise<unknown>;
  /** Set if the flag is no option of the library function. An `output` names a file to write, which may not be an input. */
  readonly role?: "local" | "output";
}

/** The values of all flags that were given, by option name. */
export type Settings = Readonly<Record<string, unknown>>;

/** What a command's `input` works from. */
export interface Request<Options> {
  readonly file: InputFile;
  readonly options: Options;
  readonly settings: Settings & ReadOptions;
  /** The columns that the flags name, with those of `--by` and `--subset`. Pass them all to `file.columns`. */
  readonly wanted: readonly Wanted[];
}

/** The rows that were read, or data of another shape, with any options that the file settles. */
type Input<Options, Data> = ({ readonly rows: Rows } | { readonly data: Data }) & {
  readonly options?: Partial<Options>;
};

/** What a report can draw on besides the result. */
export interface Context<Options, Data> {
  readonly data: Data;
  readonly options: Options;
  readonly settings: Settings;
  /** The label that the file gives to a code of a column, or else the code. Those in `result.variables` are put in already. */
  label(column: string, level: string): string;
}

/** Writes a file whole or not at all. */
export type WriteFile = (path: string, pieces: Iterable<string | Uint8Array>) => Promise<void>;

export interface Command<Options, Outcome extends Result, Data = Columns> {
  /** One line, for the list of commands. */
  readonly summary: string;
  /** More for `--help`: above all, what the file must look like. */
  readonly details: string;
  /** The arguments of a run on shipped data, such as `example:peas.csv --vars kind`. A test runs it. */
  readonly example: string;
  readonly flags: Readonly<Record<string, Flag>>;
  /** Reads the file. By default, the columns that the flags name. */
  readonly input?: (request: Request<Options>) => Promise<Input<Options, Data>>;
  /** Set if the library function takes `by` itself (then declare the flag), or if the command has none. */
  readonly ownsBy?: boolean;
  /** `"domain"` keeps all rows, and passes as `subset` the name of a column of 1, 0 and NaN. `"none"` has no such flag. */
  readonly subset?: "domain" | "none";
  /** The library function. It may run on other threads as well, so it must do nothing but compute. */
  analyse(data: Data, options: Options & WorkOptions): Outcome;
  report(result: Outcome, context: Context<Options, Data>): Report;
  /** Set if the result may hold `groups` of its own: names one. `report` is then called for each of them. */
  heading?(group: Outcome, context: Context<Options, Data>): string;
  /** Writes the files that the command's `output` flags name. */
  write?(result: Outcome, context: Context<Options, Data>, writeFile: WriteFile): Promise<void>;
}

/** A command as the program handles it, with its types forgotten. */
export type AnyCommand = Command<Settings, Result, unknown>;

/** Gives a declaration its types, which follow from `analyse`. */
export function defineCommand<Options extends object, Outcome extends Result, Data = Columns>(
  command: Command<Options, Outcome, Data>,
): Command<Options, Outcome, Data> {
  return command;
}
