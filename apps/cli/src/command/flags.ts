// The flags that mean the same in every command that has them.
import type { Kind } from "../input/rows.js";
import type { AnyCommand, Flag } from "./command.js";
import { byName, choice, list, named, number, numbers, numbersOrWord, points } from "./values.js";

export const toggle = (help: string): Flag => ({ help });
export const wordFlag = (help: string, value: string = "NAME"): Flag => ({ help, value });
export const numberFlag = (help: string, value: string = "N"): Flag => ({ help, value, parse: number });
export const columnFlag = (help: string, kind: Kind): Flag => ({ help, value: "COLUMN", kind });
export const columnsFlag = (help: string, kind: Kind): Flag => ({ help, value: "A,B", kind, parse: list });

export const FLAGS = {
  column: columnFlag("the column of numbers; not needed where the file has only one", "numbers"),
  columns: columnsFlag("several columns of numbers", "numbers"),
  vars: columnsFlag("the columns that classify the rows", "labels"),
  count: columnFlag("the column of frequencies; without it, each row is one unit", "counts"),
  weights: columnFlag("the column of sampling weights", "numbers"),
  levels: {
    help: "the levels of a variable, in order; may be repeated",
    value: "VAR=A,B",
    parse: named(list),
    join: byName,
  },
  scores: {
    help: "the scores of a variable: numbers, midrank or integer; may be repeated",
    value: "VAR=1,2",
    parse: named(numbersOrWord),
    join: byName,
  },
  expected: {
    help: "the null proportions, as a column or as a list in level order (default: all equal)",
    value: "COLUMN|P1,P2",
    parse: (text: string) => (text.includes(",") ? numbersOrWord(text) : text),
    kind: "numbers",
    columns: (value: string | number[]) => (typeof value === "string" ? [value] : []),
  },
  against: {
    help: "the larger model of a nested test; may be repeated",
    value: "FORMULA",
    join: (models: unknown[]) => models,
  },
  lambda: numberFlag("Cressie–Read index of the statistic: 1 Pearson, 0 likelihood ratio (default: 2/3)", "L"),
  estimatorLambda: numberFlag("Cressie–Read index of the estimator (default: 0, maximum likelihood)", "L"),
  penalty: numberFlag("weight of an empty cell in the power divergence: 1 as in G², 1/2 as in X²", "W"),
  alternative: wordFlag("two-sided (default), greater or less", "SIDE"),
  exact: toggle("also give exact p-values"),
  resamples: numberFlag("also give p-values or intervals from this many resamples", "B"),
  draws: numberFlag("draw this many values from the fit"),
  seed: numberFlag("seed of all randomness (default: 1)"),
  confidence: numberFlag("level of intervals (default: 0.95)", "P"),
  significance: numberFlag("level at which a test rejects (default: 0.05)", "P"),
  at: { help: "points at which to evaluate; in several dimensions X1:Y1,X2:Y2", value: "X1,X2", parse: points },
  quantiles: { help: "probabilities at which to give quantiles", value: "P1,P2", parse: numbers },
} as const satisfies Record<string, Flag>;

function missingRule(text: string): { column?: string; codes: string[] } {
  const [column, codes] = /^[^,]+=/.test(text) ? named(list)(text) : [undefined, list(text)];
  return { column, codes };
}

/** How the file is read. */
const READING_FLAGS: Readonly<Record<string, Flag>> = {
  missing: {
    help: "codes that mean a missing value, in all columns or in one; may be repeated",
    value: "[COLUMN=]7,9",
    parse: missingRule,
    join: (rules) => rules,
  },
  ignoreCase: toggle("merge levels that differ only in letter case"),
  delimiter: wordFlag("one character, tab, space or none (default: detected)", "D"),
  decimal: {
    help: "the decimal mark: point or comma (default: detected)",
    value: "MARK",
    parse: choice({ point: ".", comma: ",", dot: ".", ".": ".", ",": "," }),
  },
  encoding: wordFlag("the text's encoding, such as utf-8 or shift_jis (default: detected)"),
  sheet: wordFlag("the sheet of a workbook (default: the first with data)"),
};

const SUBSET_FLAG: Flag = wordFlag("use the rows where this holds, as in \"age >= 60 & sex == 'F'\"", "CONDITION");
const BY_FLAG: Flag = wordFlag("give a result for each level of this column", "COLUMN");

/** Where the result goes. */
const OUTPUT_FLAGS: Readonly<Record<string, Flag>> = {
  json: toggle("print the result as JSON, in full precision"),
  plot: { help: "write a picture, .svg or .png", value: "FILE", role: "output" },
  report: { help: "write a self-contained page, .html", value: "FILE", role: "output" },
  threads: numberFlag("the most threads for long work; the digits are the same (default: all cores)"),
};

/** Every flag of a command, under the headings of its help. */
export function flagSections(command: AnyCommand): Record<string, Readonly<Record<string, Flag>>> {
  const rowFlags = {
    ...(command.subset !== "none" && { subset: SUBSET_FLAG }),
    ...(!command.ownsBy && { by: BY_FLAG }),
  };
  return { Flags: command.flags, "Reading the file": { ...rowFlags, ...READING_FLAGS }, Output: OUTPUT_FLAGS };
}

export function flagName(option: string): string {
  return `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

/** A message with the options that it names shown as flags. */
export function withFlags(message: string, flags: object): string {
  return message.replace(/`([a-z]\w*)`/g, (whole, option: string) =>
    Object.hasOwn(flags, option) ? flagName(option) : whole,
  );
}
