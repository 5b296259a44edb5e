import {
  checkVars,
  type Dataset,
  droppedRows,
  isDataset,
  isList,
  pickColumns,
  quote,
  tabulate,
  toFactor,
  type Variable,
  XstatError,
} from "@x/core";
import { readLong } from "./long-form.js";
import {
  type ClusterOptions,
  type ClusterSample,
  clusterColumn,
  countColumn,
  emptyClusters,
  isMissing,
  isWhole,
  refuseCount,
} from "./sample.js";

/** Records or columns, or one array of counts for each cluster. */
export type ClusteredData = Dataset | readonly ArrayLike<number>[];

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
