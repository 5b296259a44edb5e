import { droppedRows, type Factor, quote, type Result, type Warning, type WorkOptions, XstatError } from "@x/core";
import type { AnyCommand, Settings } from "../command/command.js";
import { type Columns, pickRows } from "../input/rows.js";
import { DOMAIN } from "../subset/select.js";

/** All that an analysis depends on, as plain data that can be sent to another thread. */
export interface Task {
  readonly data: unknown;
  readonly options: Settings;
  /** The column of `--by`. */
  readonly by?: { readonly name: string; readonly factor: Factor };
}

/** The result on one group of rows, or on all of them. */
interface Part {
  readonly group?: string;
  readonly data: unknown;
  readonly result: Result;
}

/** The results, and the warnings about the grouping. */
export interface Analysis {
  readonly parts: readonly Part[];
  readonly warnings: readonly Warning[];
}

const MOST_GROUPS = 10_000;

/** Marks a group within any `--subset`. A survey's other rows must stay in its design, or the variances are wrong. */
function domainOf(data: Columns, codes: Factor["codes"], code: number): Float64Array {
  const subset = data[DOMAIN] as Float64Array | undefined;
  return new Float64Array(codes.length).map((_, row) => (codes[row] === code ? (subset?.[row] ?? 1) : 0));
}

/** Runs the analysis, once for each group if there are any. A group with too few data is left out with a warning. */
export function runTask(command: AnyCommand, { data, options, by }: Task, work: WorkOptions): Analysis {
  // Only a command that takes `seed` has long work, and the others refuse options that they do not know.
  const all = { ...options, ...("seed" in command.flags && work) };
  if (!by) return { parts: [{ data, result: command.analyse(data, all) }], warnings: [] };
  const { codes, levels } = by.factor;
  if (levels.length > MOST_GROUPS)
    throw new XstatError(
      "too-large",
      `\`by\` makes ${levels.length} groups, and the limit is ${MOST_GROUPS}. Name a column with fewer levels.`,
    );
  const sizes = new Uint32Array(levels.length + 1);
  for (let i = 0; i < codes.length; i++) sizes[codes[i]]++;
  const members = Array.from(sizes, (size) => new Uint32Array(size));
  for (let i = codes.length - 1; i >= 0; i--) members[codes[i]][--sizes[codes[i]]] = i;

  const warnings = droppedRows(members[0].length, codes.length, [by.name]);
  const isDomain = command.subset === "domain";
  const faults: XstatError[] = [];
  const parts = levels.flatMap((group, k): Part[] => {
    if (members[k + 1].length === 0) return [];
    const rows = isDomain ? (data as Columns) : pickRows(data as Columns, members[k + 1]);
    try {
      const result = isDomain
        ? command.analyse({ ...rows, [DOMAIN]: domainOf(rows, codes, k + 1) }, { ...all, subset: DOMAIN })
        : command.analyse(rows, all);
      return [{ group, data: rows, result }];
    } catch (error) {
      if (!(error instanceof XstatError)) throw error;
      const { row, column } = error.place;
      const reason = row === undefined ? `where ${quote(by.name)} is ${quote(group)}: ${error.reason}` : error.reason;
      const fault = new XstatError(error.code, reason, {
        column,
        row: row === undefined || isDomain ? row : members[k + 1][row - 1] + 1,
      });
      if (error.code !== "degenerate-data") throw fault;
      faults.push(fault);
      warnings.push({ code: "undefined-result", message: `There is no result ${fault.reason}` });
      return [];
    }
  });
  if (parts.length === 0)
    throw (
      faults[0] ??
      new XstatError("degenerate-data", "every row is missing here. Name another column in `by`.", { column: by.name })
    );
  return { parts, warnings };
}
