import { type Cell, type Dataset, droppedRows, pickColumns, tabulate, toFactor, XstatError } from "@x/core";
import type { SparseClusters } from "@x/tables";
import { markCodes, readIds, sortRows } from "../design/codes.js";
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

/** Reads a unit, or a cell of one cluster, from each row. A cluster's rows need not be adjacent. */
export function readLong(data: Dataset, { clusters, vars, count, levels = {} }: ClusterOptions): ClusterSample {
  const idName = clusterColumn(clusters);
  if (!Array.isArray(vars) || vars.includes(idName)) {
    const reason = "`vars` must list the columns that classify the units, without that of `clusters`.";
    throw new XstatError("invalid-option", reason);
  }
  const columns = pickColumns(data, [...vars, idName, ...(count === undefined ? [] : [count])]);
  const factors = vars.map((name, v) =>
    toFactor(columns[v], name, Object.hasOwn(levels, name) ? levels[name] : undefined),
  );
  const bare = Object.fromEntries(vars.map((name, v) => [name, { codes: [], levels: factors[v].levels }]));
  const { variables, counts: pooled } = tabulate(bare, { vars, levels });
  const frequencies = count === undefined ? undefined : countColumn(columns[vars.length + 1], count);

  // A row is left out by setting its id to −1.
  const { codes: ids, levels: names } = readIds(data, idName);
  const cellOf = new Int32Array(ids.length);
  const gaps = [
    [idName, ids.includes(-1)],
    ...factors.map((factor, v) => [vars[v], addVariable(cellOf, ids, factor.codes, factor.levels.length)]),
    [count, frequencies && dropUncounted(ids, frequencies)],
  ];
  const incomplete = gaps.flatMap(([name, hasGap]) => (hasGap ? [String(name)] : []));
  const dropped = incomplete.length > 0 ? ids.filter((id) => id < 0).length : 0;
  const namedCount = markCodes(ids, names.length).filter(Boolean).length;
  const structural = frequencies ? dropZeros(ids, cellOf, frequencies, count) : new Set<number>();

  const { starts, rows } = sortRows(ids, names.length);
  const labels = names.filter((_, id) => starts[id + 1] > starts[id]).map(String);
  return {
    variables,
    clusters: sumClusters([...new Set(starts)], rows, cellOf, pooled.length, frequencies as ArrayLike<number>),
    labels,
    structural,
    warnings: [...droppedRows(dropped, ids.length, incomplete), ...emptyClusters(namedCount - labels.length)],
  };
}

/** Splits the cells by a factor's codes, which count from 1. It is true if some row has none, and is left out. */
function addVariable(cellOf: Int32Array, ids: Int32Array, codes: ArrayLike<number>, width: number): boolean {
  let hasGap = false;
  for (let row = 0; row < cellOf.length; row++) {
    cellOf[row] = cellOf[row] * width + codes[row] - 1;
    if (codes[row] > 0) continue;
    ids[row] = -1;
    hasGap = true;
  }
  return hasGap;
}

function dropUncounted(ids: Int32Array, frequencies: ArrayLike<Cell>): boolean {
  let hasGap = false;
  for (let row = 0; row < ids.length; row++) {
    if (!isMissing(frequencies[row])) continue;
    ids[row] = -1;
    hasGap = true;
  }
  return hasGap;
}

/** Checks the counts, leaves out the rows that hold no units, and returns the cells that are marked "-". */
function dropZeros(ids: Int32Array, cellOf: Int32Array, frequencies: ArrayLike<Cell>, column?: string): Set<number> {
  const structural = new Set<number>();
  for (let row = 0; row < ids.length; row++) {
    if (ids[row] < 0) continue;
    const frequency = frequencies[row];
    if (frequency === "-") structural.add(cellOf[row]);
    else if (!isWhole(frequency)) refuseCount(frequency, { row: row + 1, column });
    else if (frequency > 0) continue;
    ids[row] = -1;
  }
  return structural;
}

/** Cluster l has the rows from `rows[bounds[l]]` up to, but without, `rows[bounds[l + 1]]`. */
function sumClusters(
  bounds: readonly number[],
  rows: Int32Array,
  cellOf: Int32Array,
  cellCount: number,
  frequencies?: ArrayLike<number>,
): SparseClusters {
  const [cells, counts] = [new Int32Array(rows.length), new Float64Array(rows.length)];
  const [starts, entryOf] = [new Int32Array(bounds.length), new Int32Array(cellCount).fill(-1)];
  let end = 0;
  for (let l = 0; l + 1 < bounds.length; l++) {
    for (let i = bounds[l]; i < bounds[l + 1]; i++) {
      const cell = cellOf[rows[i]];
      if (entryOf[cell] < starts[l]) {
        cells[end] = cell;
        entryOf[cell] = end++;
      }
      counts[entryOf[cell]] += frequencies ? frequencies[rows[i]] : 1;
    }
    starts[l + 1] = end;
  }
  return { cellCount, starts, cells: cells.subarray(0, end), counts: counts.subarray(0, end) };
}
