// The columns of a model, made fit for the normal equations without filling in those that are sparse.
import { dot, largestMagnitude } from "@x/core";
import type { RegressionDesign } from "../formula/regression-design.js";

/** The entries of a column that are not 0. */
export interface SparseColumn {
  readonly rows: Int32Array;
  readonly values: Float64Array;
}

/** A working column, as a combination of the given ones, by their positions. */
interface WorkingColumn extends SparseColumn {
  readonly source: number;
  readonly recipe: ReadonlyMap<number, number>;
}

/** A column with less than this share of its sum of squares left by the earlier ones is replaced by what is left. */
const CROWDED = 1e-3;
/** A column with less than this share of its length left is aliased. */
const ALIASED = 1e-10;

export function sparseColumns({ rowCount, terms }: RegressionDesign): SparseColumn[] {
  const everyRow = new Int32Array(rowCount).map((_, i) => i);
  return terms.flatMap(({ first, count, columns, values }): SparseColumn[] => {
    if (!columns && !values?.includes(0))
      return [{ rows: everyRow, values: values ?? new Float64Array(rowCount).fill(1) }];
    const lists = Array.from({ length: count }, (): number[] => []);
    for (let i = 0; i < rowCount; i++) {
      const column = columns ? columns[i] : first;
      if (column >= 0 && values?.[i] !== 0) lists[column - first].push(i);
    }
    return lists.map((rows) => {
      const entries = new Float64Array(rows.length).fill(1);
      if (values) for (let k = 0; k < rows.length; k++) entries[k] = values[rows[k]];
      return { rows: Int32Array.from(rows), values: entries };
    });
  });
}

function divided(values: Float64Array, divisor: number): Float64Array {
  const shares = new Float64Array(values.length);
  for (let k = 0; k < shares.length; k++) shares[k] = values[k] / divisor;
  return shares;
}

function addTo(dense: Float64Array, { rows, values }: SparseColumn, weight: number): void {
  for (let k = 0; k < values.length; k++) dense[rows[k]] += weight * values[k];
}

function dotWith(dense: Float64Array, { rows, values }: SparseColumn): number {
  if (values.length === dense.length) return dot(dense, values);
  let total = 0;
  for (let k = 0; k < values.length; k++) total += dense[rows[k]] * values[k];
  return total;
}

/**
 * Scales each column to a largest entry of 1, and leaves out the aliased ones. One that the earlier columns nearly
 * explain is replaced by its residual from them. That centres a calendar year, and also mends its square and its
 * product with a factor, which centring alone would not.
 */
export function conditionColumns(given: readonly SparseColumn[], rowCount: number): WorkingColumn[] {
  const kept: WorkingColumn[] = [];
  // The rows of the Cholesky factor of the kept columns' cross products.
  const factor: Float64Array[] = [];
  const everyRow = new Int32Array(rowCount).map((_, i) => i);
  const dense = new Float64Array(rowCount);
  for (const [source, column] of given.entries()) {
    let size = largestMagnitude(column.values);
    if (size === 0) continue;
    let rows = column.rows;
    let values = divided(column.values, size);
    const recipe = new Map([[source, 1 / size]]);
    for (let left = 1; left > ALIASED; ) {
      addTo(dense.fill(0), { rows, values }, 1);
      const { row, share } = eliminate(dense, kept, factor, dotWith(dense, { rows, values }));
      if (share > CROWDED) {
        kept.push({ rows, values, source, recipe });
        factor.push(row);
        break;
      }
      for (const [k, weight] of backSubstitute(factor, row).entries()) {
        addTo(dense, kept[k], -weight);
        for (const [other, part] of kept[k].recipe) recipe.set(other, (recipe.get(other) ?? 0) - weight * part);
      }
      size = largestMagnitude(dense);
      left *= size;
      rows = everyRow;
      values = divided(dense, size);
      for (const [other, part] of recipe) recipe.set(other, part / size);
    }
  }
  return kept;
}

/** The next row of the Cholesky factor, and the share of the column's sum of squares that the kept ones leave. */
function eliminate(
  dense: Float64Array,
  kept: readonly SparseColumn[],
  factor: readonly Float64Array[],
  squares: number,
): { row: Float64Array; share: number } {
  const products = Float64Array.from(kept, (column) => dotWith(dense, column));
  const row = nextFactorRow(factor, products, squares);
  return { row, share: row[kept.length] ** 2 / squares };
}

/** The row that one more vector adds to a Cholesky factor, from its products with the earlier vectors and itself. */
export function nextFactorRow(factor: readonly Float64Array[], products: Float64Array, squares: number): Float64Array {
  const row = new Float64Array(factor.length + 1);
  let left = squares;
  for (let k = 0; k < factor.length; k++) {
    const earlier = factor[k];
    let value = products[k];
    for (let l = 0; l < k; l++) value -= earlier[l] * row[l];
    row[k] = value / earlier[k];
    left -= row[k] * row[k];
  }
  row[factor.length] = Math.sqrt(Math.max(0, left));
  return row;
}

/** The coefficients of that vector's regression on the earlier ones, from its row. */
export function backSubstitute(factor: readonly Float64Array[], row: Float64Array): Float64Array {
  const weights = row.slice(0, factor.length);
  for (let k = factor.length - 1; k >= 0; k--) {
    weights[k] /= factor[k][k];
    for (let l = 0; l < k; l++) weights[l] -= weights[k] * factor[k][l];
  }
  return weights;
}
