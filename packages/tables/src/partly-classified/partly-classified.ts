// Records, frequencies or a table, collapsed to one table for each pattern of missing values.
import {
  emptyLevels,
  type Factor,
  quote,
  quoteList,
  sum,
  type TableData,
  type TabulateOptions,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import { marginSize, type Pattern } from "./patterns.js";
import { type ClassifiedRows, isUnclassified, toClassifiedRows } from "./rows.js";

/**
 * Records or frequencies, in which a missing value or "NA" means "not classified"; a table, in which a level "NA" does;
 * or nested counts, in which the last position on each axis does.
 */
export type PartlyClassifiedData = TableData;

export interface PatternCounts {
  /** Those that some unit has, by rising `missing`. The pattern that lacks every variable is among them. */
  readonly patterns: readonly Pattern[];
  /** All units, the wholly unclassified too. */
  readonly total: number;
}

export interface PartlyClassified extends PatternCounts {
  readonly variables: readonly Variable[];
  /** With `by`: the counts of each of its levels, even one with no units, on the common `variables`. */
  readonly groups: readonly (PatternCounts & { readonly group: string })[];
  /** With `by`: for each row of the data, its place in `groups`, from 1. */
  readonly groupCodes?: ArrayLike<number>;
  readonly warnings: readonly Warning[];
}

interface ReadSettings {
  /** A column of groups, which may have no missing value. */
  readonly by?: string;
  /** Keeps the levels that no unit has, and allows a variable with under two that some unit has. */
  readonly keepEmptyLevels?: boolean;
}

const MOST_CELLS = 2_000_000;
const MOST_STORED = 50_000_000;

/** Refuses structural zeros, bad counts, and under two variables. Fractional counts are left to the caller. */
export function readPartlyClassified(
  data: PartlyClassifiedData,
  options: TabulateOptions,
  { by, keepEmptyLevels = false }: ReadSettings = {},
): PartlyClassified {
  const rows = toClassifiedRows(data, options, by);
  if (rows.names.length < 2) {
    const reason = `At least two variables are needed, but there is only ${quoteList(rows.names)}. Name them in \`vars\`.`;
    throw new XstatError("invalid-option", reason);
  }
  const axes = rows.factors.map((factor, v) => toAxis(rows.names[v], factor, rows.counts, keepEmptyLevels));
  const variables = axes.map(({ variable }) => variable);
  if (marginSize(variables) > MOST_CELLS || variables.length > 30) {
    const reason = `The table has ${marginSize(variables)} cells, and the limit is ${MOST_CELLS}. Group the levels, or name fewer \`vars\`.`;
    throw new XstatError("too-large", reason);
  }
  const whole = collapse(rows, axes)[0];
  if (whole.total > 1e150)
    throw new XstatError("too-large", "The counts total over 1e150. Check that they are counts.");
  const { groups } = rows;
  return {
    ...whole,
    variables,
    groups: groups ? collapse(rows, axes, groups).map((counts, g) => ({ group: groups.levels[g], ...counts })) : [],
    groupCodes: groups?.codes,
    warnings: [...rows.warnings, ...axes.flatMap(({ warnings }) => warnings)],
  };
}

interface Axis {
  readonly variable: Variable;
  /** For each code of the factor, its level from 0, or −1 for "not classified". */
  readonly levelOf: Int32Array;
  readonly warnings: Warning[];
}

function toAxis(name: string, factor: Factor, counts: Float64Array | undefined, keepEmpty: boolean): Axis {
  const { codes } = factor;
  const isSeen = new Uint8Array(factor.levels.length + 1);
  for (let i = 0; i < codes.length; i++) if (!counts || counts[i] > 0) isSeen[codes[i]] = 1;
  const [levels, empty]: string[][] = [[], []];
  const levelOf = new Int32Array(isSeen.length).fill(-1);
  factor.levels.forEach((level, k) => {
    if (isUnclassified(level)) return;
    if (keepEmpty || isSeen[k + 1]) levelOf[k + 1] = levels.push(level) - 1;
    else empty.push(level);
  });
  if (levels.length < (keepEmpty ? 1 : 2)) {
    const found = levels.length === 0 ? "no observed level" : `only one level, ${quote(levels[0])}`;
    const reason = `Each variable needs at least two observed levels besides "not classified", but ${quote(name)} has ${found}. Check the data and \`vars\`.`;
    throw new XstatError("degenerate-data", reason);
  }
  return { variable: { name, levels }, levelOf, warnings: [...emptyLevels(name, empty), ...lookMissing(name, levels)] };
}

function lookMissing(name: string, levels: readonly string[]): Warning[] {
  const level = levels.find((label) => /^(#?n[./]?a\.?|<na>|nan|null|missing|[?.])$/i.test(label));
  const message = `The level ${quote(level)} of ${quote(name)} was taken as an answer. If it means "not classified", write NA, or name it in \`missing\` on the command line.`;
  return level === undefined ? [] : [{ code: "possible-missing", message }];
}

function collapse({ factors, counts }: ClassifiedRows, axes: readonly Axis[], groups?: Factor): PatternCounts[] {
  const variables = axes.map(({ variable }) => variable);
  const sizes = variables.map(({ levels }) => levels.length);
  const tables = Array.from({ length: groups?.levels.length ?? 1 }, () => new Map<number, Float64Array>());
  let stored = 0;
  for (let i = 0; i < factors[0].codes.length; i++) {
    const count = counts ? counts[i] : 1;
    if (count === 0) continue;
    let missing = 0;
    let cell = 0;
    for (let v = 0; v < sizes.length; v++) {
      const level = axes[v].levelOf[factors[v].codes[i]];
      if (level < 0) missing |= 1 << v;
      else cell = cell * sizes[v] + level;
    }
    const own = tables[groups ? groups.codes[i] - 1 : 0];
    let table = own.get(missing);
    if (!table) {
      table = new Float64Array(marginSize(variables, missing));
      stored += table.length;
      if (stored > MOST_STORED) {
        const reason = `The tables of all patterns of missing values have over ${MOST_STORED} cells. Group the levels, or name fewer \`vars\`.`;
        throw new XstatError("too-large", reason);
      }
      own.set(missing, table);
    }
    table[cell] += count;
  }
  return tables.map((own) => {
    const patterns = [...own]
      .sort(([a], [b]) => a - b)
      .map(([missing, table]): Pattern => ({ missing, counts: table, total: sum(table) }));
    return { patterns, total: sum(patterns.map(({ total }) => total)) };
  });
}
