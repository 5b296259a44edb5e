import { emptyLevels, type Factor, type Warning, XstatError } from "@x/core";
import { keepRows, type Rows, rowCount, type Wanted } from "../input/rows.js";
import { evaluate, TRUE, UNKNOWN } from "./evaluate.js";
import { type Condition, conditionColumns } from "./parse.js";

/** The columns of a condition are read apart from the method's, which may want the same ones in another way. */
const PREFIX = "\0subset:";

/** The name of the column that marks a survey's domain. */
export const DOMAIN = "(subset)";

export function subsetColumns(condition: Condition): Wanted[] {
  return conditionColumns(condition).map((name) => ({ name, kind: "either", as: PREFIX + name }));
}

/** The rows where a condition is true. For a domain all rows are kept, and marked in the column `DOMAIN`. */
export function applySubset(
  rows: Rows,
  condition: Condition,
  { isDomain, ignoreCase }: { isDomain: boolean; ignoreCase?: boolean },
): Rows {
  const warnings: Warning[] = [];
  const truths = evaluate(condition, {
    rowCount: rowCount(rows.data),
    column: (name) => rows.data[PREFIX + name] as Float64Array | Factor,
    valueLabels: (name) => rows.valueLabels?.get(PREFIX + name),
    ignoreCase,
    warnings,
  });
  if (!truths.includes(TRUE)) {
    const hint = warnings[0]?.message.replace(/^`subset`/, "It") ?? "Check the condition.";
    throw new XstatError("degenerate-data", `\`subset\` is empty: it holds in no row. ${hint}`);
  }
  const data = Object.fromEntries(Object.entries(rows.data).filter(([name]) => !name.startsWith(PREFIX)));
  if (isDomain) {
    return { ...rows, data: { ...data, [DOMAIN]: toDomain(truths) }, warnings: [...rows.warnings, ...warnings] };
  }
  const unknown = truths.includes(UNKNOWN) ? rowsWhere(truths, UNKNOWN).length : 0;
  if (unknown > 0)
    warnings.push({
      code: "dropped-rows",
      message: `${unknown} of ${truths.length} rows were left out because a missing value leaves \`subset\` undecided.`,
    });
  const kept = keepRows({ ...rows, data }, rowsWhere(truths, TRUE));
  const chosen = conditionColumns(condition).map((name) => name.toLowerCase());
  for (const [name, levels] of kept.lost)
    if (!chosen.includes(name.toLowerCase()) && !name.startsWith("\0")) warnings.push(...emptyLevels(name, levels));
  return { ...kept.rows, warnings: [...rows.warnings, ...warnings] };
}

function rowsWhere(truths: Uint8Array, truth: number): Uint32Array {
  const rows = new Uint32Array(truths.length + 1);
  let count = 0;
  for (let row = 0; row < truths.length; row++) {
    rows[count] = row;
    count += +(truths[row] === truth);
  }
  return rows.subarray(0, count);
}

function toDomain(truths: Uint8Array): Float64Array {
  const [domain, marks] = [new Float64Array(truths.length), Float64Array.of(0, Number.NaN, 1)];
  for (let row = 0; row < truths.length; row++) domain[row] = marks[truths[row]];
  return domain;
}
