import {
  areNumericLevels,
  type CountTable,
  columnNames,
  emptyLevels,
  hasLevelOrder,
  isCountTable,
  isDataset,
  quote,
  quoteList,
  sum,
  type TableData,
  type TabulateOptions,
  toCountTable,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import { marginsOf, type OpenCells, pickLines, requireTwo, toOpenCells } from "../table/open-cells.js";

/** A table with the same levels, in the same order, down and across. None of them is empty. */
export interface SquareTable extends OpenCells {
  readonly levels: readonly string[];
  /** Its level of `by`. */
  readonly group?: string;
  readonly warnings: readonly Warning[];
}

/** One square table, or one for each group. */
interface SquareInput {
  /** The rows' and the columns' variable, on the levels that any group has. */
  readonly variables: readonly Variable[];
  readonly tables: readonly SquareTable[];
  readonly isOrdered: boolean;
  readonly warnings: readonly Warning[];
}

/** Each Newton step costs the cube of this. */
const MOST_LEVELS = 1000;

/** Tabulates the data, and matches rows to columns by label. */
export function readSquareTables(data: TableData, options: TabulateOptions & { readonly by?: string }): SquareInput {
  const { by } = options;
  const hasRows = !isCountTable(data) && isDataset(data);
  const vars = hasRows
    ? (options.vars ?? columnNames(data).filter((name) => name !== options.count && name !== by))
    : [];
  if (by !== undefined && Array.isArray(vars) && vars.includes(by)) {
    throw new XstatError("invalid-option", `\`by\` names ${quote(by)}, which is also in \`vars\`. Use another column.`);
  }
  const isGrouped = hasRows && by !== undefined && Array.isArray(vars);
  const given = toCountTable(data, isGrouped ? { ...options, vars: [by, ...vars] } : options);
  const { pair, layers } = splitLayers(given, by);
  const listed = pair.find(({ name }) => Object.hasOwn(options.levels ?? {}, name));
  const levels = hasRows ? joinLevels(pair, listed) : sameLevels(pair);
  if (levels.length > MOST_LEVELS) {
    const reason = `The square table has ${levels.length} levels, and the limit is ${MOST_LEVELS}. Group the levels, or change \`vars\`.`;
    throw new XstatError("too-large", reason);
  }

  const [down, across] = pair.map((variable) => levels.map((level) => variable.levels.indexOf(level)));
  const all = layers.map(({ group, counts }) => {
    const cells = pickLines(toOpenCells({ variables: pair, counts }), down, across);
    checkMirrors(cells, levels);
    return { group, ...dropUnseen(cells, levels, pair[0].name) };
  });
  const tables = all.filter(({ counts }) => sum(counts) > 0);
  const seen = levels.filter((level) => tables.some((table) => table.levels.includes(level)));
  if (seen.length < 2) {
    const reason = `A square table needs at least two levels with observations, but it has ${seen.length === 0 ? "none" : `only one level, ${quote(seen[0])}`}. Check the data and \`vars\`.`;
    throw new XstatError("degenerate-data", reason);
  }
  const emptyGroups = all.filter((table) => !tables.includes(table)).map(({ group }) => group ?? "");
  return {
    variables: pair.map(({ name }) => ({ name, levels: [...seen] })),
    tables,
    isOrdered:
      hasLevelOrder({ name: (listed ?? pair[0]).name, levels }, data, options) &&
      (!listed || listed.levels.length === levels.length || areNumericLevels(levels)),
    warnings: [...(given.warnings ?? []), ...emptyLevels(by ?? "", emptyGroups), ...unsharedLevels(pair)],
  };
}

function splitLayers(
  { variables, counts }: CountTable,
  by: string | undefined,
): { pair: readonly Variable[]; layers: { group?: string; counts: CountTable["counts"] }[] } {
  if (by === undefined) {
    requireTwo(variables);
    return { pair: variables, layers: [{ counts }] };
  }
  const axis = variables.findIndex(({ name }) => name === by);
  if (axis < 0) {
    const names = quoteList(variables.map(({ name }) => name));
    throw new XstatError(
      "invalid-option",
      `\`by\` must name one of the table's three variables, but these are ${names}.`,
    );
  }
  const pair = variables.filter((_, v) => v !== axis);
  requireTwo(pair);
  const groups = variables[axis].levels;
  const run = variables.slice(axis + 1).reduce((product, { levels }) => product * levels.length, 1);
  const layers = groups.map((group, g) => ({
    group,
    counts: Array.from(
      { length: counts.length / groups.length },
      (_, cell) => counts[(Math.floor(cell / run) * groups.length + g) * run + (cell % run)],
    ),
  }));
  return { pair, layers };
}

export function sameLevels([rows, columns]: readonly Variable[]): readonly string[] {
  const [inRows, inColumns] = [new Set(rows.levels), new Set(columns.levels)];
  const odd = [...new Set([...inRows, ...inColumns])].filter((level) => inRows.has(level) !== inColumns.has(level));
  if (odd.length === 0 && inRows.size === rows.levels.length && inColumns.size === columns.levels.length) {
    return rows.levels;
  }
  const cause = odd.length > 0 ? `only one side has ${quoteList(odd)}` : "a label is repeated";
  const reason = `The table is not square: rows and columns need the same labels, but ${cause}. Correct the labels, or add the missing line with zeros.`;
  throw new XstatError("invalid-data", reason);
}

/** The levels of both variables. Those that the user listed lead; else the rows', unless the columns' only add to them. */
export function joinLevels([rows, columns]: readonly Variable[], listed: Variable | undefined): string[] {
  const union = new Set([...rows.levels, ...columns.levels]);
  const isWider = columns.levels.filter((level) => rows.levels.includes(level)).join("\n") === rows.levels.join("\n");
  const lead = listed ?? (isWider ? columns : rows);
  const levels = [...new Set([...lead.levels, ...union])];
  const isListed = listed?.levels.length === levels.length;
  return !isListed && areNumericLevels(levels) ? levels.sort((a, b) => Number(a) - Number(b)) : levels;
}

function unsharedLevels([rows, columns]: readonly Variable[]): Warning[] {
  if (rows.levels.some((level) => columns.levels.includes(level))) return [];
  const message = `${quote(rows.name)} and ${quote(columns.name)} have no level in common. Check that they are on one scale, spelt the same way.`;
  return [{ code: "unreliable", message }];
}

function checkMirrors({ width, open }: OpenCells, levels: readonly string[]): void {
  for (let i = 0; i < width; i++) {
    for (let j = 0; j < width; j++) {
      if (open[i * width + j] >= open[j * width + i]) continue;
      const reason = `The cell ${quote(`${levels[i]}:${levels[j]}`)} is a structural zero ("-"), but its mirror cell is open, so symmetry cannot hold. Mark both or neither, or use table quasi-independence.`;
      throw new XstatError("invalid-data", reason);
    }
  }
}

function dropUnseen(cells: OpenCells, levels: readonly string[], name: string): SquareTable {
  const [rows, columns] = marginsOf(cells.counts, cells.height, cells.width);
  const kept = Array.from(levels.keys()).filter((k) => rows[k] + columns[k] > 0);
  const unseen = levels.filter((_, k) => rows[k] + columns[k] === 0);
  return {
    ...(unseen.length > 0 ? pickLines(cells, kept, kept) : cells),
    levels: kept.map((k) => levels[k]),
    warnings: emptyLevels(name, unseen),
  };
}
