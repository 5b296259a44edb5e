import {
  type Cell,
  type Column,
  checkAmount,
  checkVars,
  type Dataset,
  droppedRows,
  isDataset,
  isFactor,
  isList,
  type Place,
  pickColumns,
  quote,
  type TabulateOptions,
  tabulate,
  toFactor,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import type { SparseClusters } from "@x/tables";
import { readIds } from "../design/codes.js";
import { checkNames } from "../design/options.js";

/** Records or columns, or one array of counts for each cluster. */
export type ClusteredData = Dataset | readonly ArrayLike<number>[];

/** How rows of data become clusters: by `clusters` and `vars` (long form), or by `counts` (wide form). */
export interface ClusterOptions extends TabulateOptions {
  /** The column that names each row's cluster. With `counts` it is only a label. */
  readonly clusters?: string | readonly string[];
  /** The columns that hold a cluster's counts, with the last of `vars` running fastest. */
  readonly counts?: readonly string[];
}

/** Clusters of at least one unit, over the cells of a table. */
export interface ClusterSample {
  readonly variables: readonly Variable[];
  readonly clusters: SparseClusters;
  /** A cluster's name, or else its position among the rows. */
  readonly labels: readonly string[];
  /** The cells marked "-", which cannot occur. */
  readonly structural: ReadonlySet<number>;
  readonly warnings: readonly Warning[];
}

/** Reads clusters in either form, and drops those that are empty. */
export function readClusters(data: ClusteredData, options: ClusterOptions): ClusterSample {
  if (isList(data) && data.length === 0)
    throw new XstatError("degenerate-data", "There is no cluster. Give at least two.");
  if (!isDataset(data)) return readNested(data, options);
  if (options.clusters === undefined && options.counts === undefined) {
    const reason =
      "Give either `clusters` and `vars`, for a unit or a cell on each row, or `counts`, for a cluster on each row.";
    throw new XstatError("invalid-option", reason);
  }
  if (options.counts === undefined) return readLong(data, options);
  const names = options.counts;
  if (!Array.isArray(names) || names.length < 2 || new Set(names).size < names.length) {
    throw new XstatError("invalid-option", "`counts` must list two or more columns, each once.");
  }
  const columns = pickColumns(data, names).map((column, j) => countColumn(column, names[j]));
  const labels =
    options.clusters === undefined ? undefined : rowLabels(data, clusterColumn(options.clusters), names[0]);
  return readWide(names, columns[0].length, (row, j) => columns[j][row], options, labels);
}

function clusterColumn(clusters: ClusterOptions["clusters"]): string {
  const names = checkNames("clusters", clusters);
  if (names.length === 1) return names[0];
  throw new XstatError("invalid-option", "`clusters` must name one column. For several stages, use survey loglinear.");
}

/** The names of clusters that have a row each. */
function rowLabels(data: Dataset, column: string, beside: string): (string | undefined)[] {
  const { codes, levels } = toFactor(pickColumns(data, [column, beside])[0], column);
  const seen = new Set<number>();
  return Array.from(codes, (code, row) => {
    if (code > 0 && seen.has(code)) {
      const reason = `the cluster ${quote(levels[code - 1])} has a second row, but with \`counts\` each row is a whole cluster. Add its rows together.`;
      throw new XstatError("invalid-data", reason, { row: row + 1, column });
    }
    seen.add(code);
    return levels[code - 1];
  });
}

function countColumn(column: Column, name: string): ArrayLike<Cell> {
  if (!isFactor(column)) return column;
  throw new XstatError("invalid-data", "counts are needed here, but the column holds labels.", { column: name });
}

const isMissing = (value: unknown): boolean => value === null || value === undefined || Number.isNaN(value);
const isWhole = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 0;

function refuseCount(value: unknown, place: Place): never {
  const reason = `the count ${checkAmount(value, "count", place)} is fractional or too large, and clusters hold a whole number of units. Weighted data belong in survey loglinear.`;
  throw new XstatError("invalid-data", reason, place);
}

function readNested(data: unknown, options: ClusterOptions): ClusterSample {
  const rows = Array.isArray(data) ? data : [];
  if (rows.length === 0 || rows.some((row) => !isList(row) || row.length !== rows[0].length)) {
    throw new XstatError(
      "invalid-data",
      "Give records, columns, or an array of counts for each cluster, all of one length.",
    );
  }
  const stray = (["clusters", "counts"] as const).find((name) => options[name] !== undefined);
  if (stray)
    throw new XstatError("invalid-option", `\`${stray}\` names columns, but the data are arrays. Leave it out.`);
  const names = Array.from(rows[0], (_, j) => String(j + 1));
  return readWide(names, rows.length, (row, j) => rows[row][j], options);
}

/** The variables of a table whose cells are the given columns. */
function wideVariables(names: readonly string[], { vars, levels = {}, count }: ClusterOptions): readonly Variable[] {
  if (count !== undefined) {
    throw new XstatError("invalid-option", "`count` is for a cell on each row, not a whole cluster. Leave it out.");
  }
  const wanted = checkVars(vars ?? ["category"], levels);
  const all = wanted.length === 1 ? { [wanted[0]]: names, ...levels } : levels;
  const unlisted = wanted.find((name) => !Object.hasOwn(all, name));
  if (unlisted !== undefined) {
    throw new XstatError("invalid-option", `With \`counts\`, \`levels\` must list the levels of ${quote(unlisted)}.`);
  }
  const empty = Object.fromEntries(wanted.map((name) => [name, []]));
  const { variables, counts } = tabulate(empty, { vars: wanted, levels: all });
  if (counts.length !== names.length) {
    const reason = `The \`levels\` make ${counts.length} cells, but \`counts\` has ${names.length} columns. Give one column for each cell, with the last variable running fastest.`;
    throw new XstatError("invalid-option", reason);
  }
  // Levels that are the columns' own names in another order would otherwise relabel the counts.
  const own = variables[0].levels;
  const known = new Set(names);
  if (variables.length === 1 && own.every((level) => known.has(level)) && own.some((level, j) => level !== names[j])) {
    throw new XstatError(
      "invalid-option",
      "`levels` and `counts` give the categories in two orders. Reorder `counts` instead.",
    );
  }
  return variables;
}

function readWide(
  names: readonly string[],
  rowCount: number,
  valueAt: (row: number, j: number) => unknown,
  options: ClusterOptions,
  rowNames?: readonly (string | undefined)[],
): ClusterSample {
  const variables = wideVariables(names, options);
  const [starts, cells, counts]: number[][] = [[0], [], []];
  const labels: string[] = [];
  const [structural, incomplete] = [new Set<number>(), new Set<string>()];
  let dropped = 0;
  for (let row = 0; row < rowCount; row++) {
    const start = cells.length;
    let hasGap = false;
    for (let j = 0; j < names.length; j++) {
      const value = valueAt(row, j);
      if (value === 0) continue;
      if (isWhole(value)) {
        cells.push(j);
        counts.push(value);
      } else if (value === "-") structural.add(j);
      else if (isMissing(value)) {
        incomplete.add(names[j]);
        hasGap = true;
      } else refuseCount(value, { row: row + 1, column: names[j] });
    }
    if (hasGap) {
      dropped++;
      cells.length = start;
      counts.length = start;
    } else if (cells.length > start) {
      starts.push(cells.length);
      labels.push(rowNames?.[row] ?? String(row + 1));
    }
  }
  const warnings = [
    ...droppedRows(dropped, rowCount, [...incomplete]),
    ...emptyClusters(rowCount - dropped - labels.length),
  ];
  return { variables, clusters: { cellCount: names.length, starts, cells, counts }, labels, structural, warnings };
}

function emptyClusters(count: number): Warning[] {
  const message = `${count} ${count === 1 ? "cluster of size 0 was" : "clusters of size 0 were"} left out.`;
  return count > 0 ? [{ code: "dropped-rows", message }] : [];
}

function readLong(data: Dataset, { clusters, vars, count, levels = {} }: ClusterOptions): ClusterSample {
  const idName = clusterColumn(clusters);
  if (!Array.isArray(vars) || vars.includes(idName)) {
    throw new XstatError(
      "invalid-option",
      "`vars` must list the columns that classify the units, without that of `clusters`.",
    );
  }
  const names = [...vars, idName, ...(count === undefined ? [] : [count])];
  const columns = pickColumns(data, names);
  const factors = vars.map((name, v) =>
    toFactor(columns[v], name, Object.hasOwn(levels, name) ? levels[name] : undefined),
  );
  const bare = Object.fromEntries(vars.map((name, v) => [name, { codes: [], levels: factors[v].levels }]));
  const { variables, counts: pooled } = tabulate(bare, { vars, levels });
  const id = readIds(data, idName);
  const frequencies = count === undefined ? undefined : countColumn(columns[vars.length + 1], count);

  // Each cluster's rows are chained together, so that they need not be adjacent.
  const rowCount = id.codes.length;
  const [cellOf, earlier] = [new Int32Array(rowCount), new Int32Array(rowCount)];
  const latest = new Int32Array(id.levels.length).fill(-1);
  const isSeen = new Uint8Array(id.levels.length);
  const [structural, incomplete] = [new Set<number>(), new Set<string>()];
  let dropped = 0;
  for (let row = 0; row < rowCount; row++) {
    const cluster = id.codes[row];
    const frequency = frequencies ? frequencies[row] : 1;
    let gap = cluster < 0 ? vars.length : isMissing(frequency) ? vars.length + 1 : -1;
    let cell = 0;
    for (let v = 0; v < factors.length; v++) {
      const code = factors[v].codes[row];
      if (code === 0) gap = v;
      cell = cell * factors[v].levels.length + code - 1;
    }
    if (gap >= 0) {
      dropped++;
      incomplete.add(names[gap]);
      continue;
    }
    isSeen[cluster] = 1;
    if (frequency === "-") structural.add(cell);
    else if (!isWhole(frequency)) refuseCount(frequency, { row: row + 1, column: count });
    else if (frequency > 0) {
      cellOf[row] = cell;
      earlier[row] = latest[cluster];
      latest[cluster] = row;
    }
  }

  const [cells, counts] = [new Int32Array(rowCount), new Float64Array(rowCount)];
  const entryOf = new Int32Array(pooled.length).fill(-1);
  const starts = [0];
  const labels: string[] = [];
  let end = 0;
  latest.forEach((last, cluster) => {
    if (last < 0) return;
    const start = end;
    for (let row = last; row >= 0; row = earlier[row]) {
      const cell = cellOf[row];
      if (entryOf[cell] < start) {
        cells[end] = cell;
        entryOf[cell] = end++;
      }
      counts[entryOf[cell]] += frequencies ? (frequencies[row] as number) : 1;
    }
    starts.push(end);
    labels.push(String(id.levels[cluster]));
  });
  const emptyCount = isSeen.reduce((a, b) => a + b, 0) - labels.length;
  return {
    variables,
    clusters: { cellCount: pooled.length, starts, cells: cells.subarray(0, end), counts: counts.subarray(0, end) },
    labels,
    structural,
    warnings: [...droppedRows(dropped, rowCount, [...incomplete]), ...emptyClusters(emptyCount)],
  };
}
