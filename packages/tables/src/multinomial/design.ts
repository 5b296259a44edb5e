// The map from coefficients to each group's linear predictors, η_i = Z_i β, without ever writing out Z.
import type { SparseColumn } from "./columns.js";
import { type GroupRows, KroneckerSum, kroneckerForm } from "./kronecker.js";

/** Writes a group's part of a sum: a vector v, for Σ Z′v, and a symmetric matrix W, for Σ Z′WZ. False gives up. */
type GroupTerm = (group: number, vector: Float64Array, matrix: Float64Array) => boolean;

function byGroup(list: readonly SparseColumn[], groupCount: number): GroupRows {
  const starts = new Int32Array(groupCount + 1);
  for (const { rows } of list) for (let k = 0; k < rows.length; k++) starts[rows[k] + 1]++;
  for (let i = 0; i < groupCount; i++) starts[i + 1] += starts[i];
  const next = starts.slice();
  const columns = new Int32Array(starts[groupCount]);
  const values = new Float64Array(columns.length);
  list.forEach((column, index) => {
    for (let k = 0; k < column.values.length; k++) {
      const at = next[column.rows[k]]++;
      columns[at] = index;
      values[at] = column.values[k];
    }
  });
  return { columnCount: list.length, starts, columns, values };
}

/**
 * The coefficients come in this order: `width` for each separate column, one for each shared column, and one for each
 * varying covariate, which holds `width` values a group. No model has both shared columns and varying covariates.
 */
export class Design {
  readonly size: number;
  /** The position of the first shared or varying coefficient. */
  private readonly firstCommon: number;
  private readonly separate: GroupRows;
  private readonly shared: GroupRows;

  constructor(
    readonly groupCount: number,
    readonly width: number,
    separate: readonly SparseColumn[],
    shared: readonly SparseColumn[],
    private readonly varying: readonly Float64Array[],
  ) {
    this.firstCommon = separate.length * width;
    this.separate = byGroup(separate, groupCount);
    this.shared = byGroup(shared, groupCount);
    this.size = this.firstCommon + shared.length + varying.length;
  }

  /** Z_i β. */
  predict(group: number, beta: Float64Array, eta: Float64Array): Float64Array {
    const { width, shared, varying, firstCommon } = this;
    const { starts, columns, values } = this.separate;
    const end = starts[group + 1];
    let common = 0;
    for (let k = shared.starts[group]; k < shared.starts[group + 1]; k++) {
      common += shared.values[k] * beta[firstCommon + shared.columns[k]];
    }
    for (let j = 0; j < width; j++) {
      let value = common;
      for (let k = starts[group]; k < end; k++) value += values[k] * beta[columns[k] * width + j];
      for (let v = 0; v < varying.length; v++) value += varying[v][group * width + j] * beta[firstCommon + v];
      eta[j] = value;
    }
    return eta;
  }

  /** Adds Z_i′v to `total`. */
  addTransposed(group: number, vector: Float64Array, total: Float64Array): void {
    const { width, shared, varying, firstCommon } = this;
    const { starts, columns, values } = this.separate;
    const end = starts[group + 1];
    let common = 0;
    for (let j = 0; j < width; j++) {
      const value = vector[j];
      common += value;
      for (let k = starts[group]; k < end; k++) total[columns[k] * width + j] += values[k] * value;
      for (let v = 0; v < varying.length; v++) total[firstCommon + v] += varying[v][group * width + j] * value;
    }
    for (let k = shared.starts[group]; k < shared.starts[group + 1]; k++) {
      total[firstCommon + shared.columns[k]] += shared.values[k] * common;
    }
  }

  /** Σ Z′v and Σ Z′WZ over the groups. */
  accumulate(term: GroupTerm): { gradient: Float64Array; information: Float64Array } | null {
    const { width, size, firstCommon } = this;
    const gradient = new Float64Array(size);
    const information = new Float64Array(size * size);
    const separate = new KroneckerSum(this.separate, width);
    const shared = new KroneckerSum(this.shared, 1);
    const vector = new Float64Array(width);
    const matrix = new Float64Array(width * width);
    const total = new Float64Array(1);
    for (let i = 0; i < this.groupCount; i++) {
      if (!term(i, vector, matrix)) return null;
      this.addTransposed(i, vector, gradient);
      separate.add(i, matrix);
      if (this.varying.length > 0) this.addVarying(i, matrix, information);
      if (this.shared.columnCount === 0) continue;
      this.addSharedBySeparate(i, matrix, information, total);
      shared.add(i, total);
    }
    separate.writeTo(information, size);
    shared.writeTo(information.subarray(firstCommon * (size + 1)), size);
    for (let a = 0; a < size; a++) for (let b = 0; b < a; b++) information[b * size + a] = information[a * size + b];
    return { gradient, information };
  }

  /** Also writes the sum of W to `total`: the weight of the shared columns' own products. */
  private addSharedBySeparate(
    group: number,
    matrix: Float64Array,
    information: Float64Array,
    total: Float64Array,
  ): void {
    const { width, size, firstCommon, shared } = this;
    const { starts, columns, values } = this.separate;
    const end = shared.starts[group + 1];
    total[0] = 0;
    for (let j = 0; j < width; j++) {
      let rowSum = 0;
      for (let l = 0; l < width; l++) rowSum += matrix[j * width + l];
      total[0] += rowSum;
      for (let k = starts[group]; k < starts[group + 1]; k++) {
        const weight = values[k] * rowSum;
        const place = firstCommon * size + columns[k] * width + j;
        for (let a = shared.starts[group]; a < end; a++)
          information[place + shared.columns[a] * size] += weight * shared.values[a];
      }
    }
  }

  /** Adds a group's part to the rows of the varying coefficients, up to the diagonal. */
  private addVarying(group: number, matrix: Float64Array, information: Float64Array): void {
    const { width, size, firstCommon, varying } = this;
    const { starts, columns, values } = this.separate;
    for (let v = 0; v < varying.length; v++) {
      const row = (firstCommon + v) * size;
      for (let j = 0; j < width; j++) {
        let value = 0;
        for (let l = 0; l < width; l++) value += matrix[j * width + l] * varying[v][group * width + l];
        for (let k = starts[group]; k < starts[group + 1]; k++)
          information[row + columns[k] * width + j] += values[k] * value;
        for (let w = 0; w <= v; w++) information[row + firstCommon + w] += varying[w][group * width + j] * value;
      }
    }
  }

  /** Returns a function that writes Z_i V Z_i′, the covariance of a group's predictors. */
  sandwich(covariance: Float64Array): (group: number, out: Float64Array) => void {
    const { width, size, firstCommon, shared, varying } = this;
    const { starts, columns, values } = this.separate;
    const separatePart = kroneckerForm(this.separate, width, covariance, size);
    const sharedPart = kroneckerForm(shared, 1, covariance.subarray(firstCommon * (size + 1)), size);
    const own = new Float64Array(1);
    // Each term under the diagonal of V is added with its mirror image, so those on the diagonal are halved.
    return (group, out) => {
      separatePart(group, out);
      sharedPart(group, own);
      for (let j = 0; j < width && shared.columnCount > 0; j++) {
        let value = 0.5 * own[0];
        for (let k = starts[group]; k < starts[group + 1]; k++) {
          const place = (columns[k] * width + j) * size + firstCommon;
          for (let a = shared.starts[group]; a < shared.starts[group + 1]; a++) {
            value += values[k] * shared.values[a] * covariance[place + shared.columns[a]];
          }
        }
        for (let l = 0; l < width; l++) {
          out[j * width + l] += value;
          out[l * width + j] += value;
        }
      }
      for (let v = 0; v < varying.length; v++) {
        const row = (firstCommon + v) * size;
        for (let j = 0; j < width; j++) {
          let value = 0.5 * varying[v][group * width + j] * covariance[row + firstCommon + v];
          for (let w = 0; w < v; w++) value += varying[w][group * width + j] * covariance[row + firstCommon + w];
          for (let k = starts[group]; k < starts[group + 1]; k++)
            value += values[k] * covariance[row + columns[k] * width + j];
          for (let l = 0; l < width; l++) {
            out[j * width + l] += value * varying[v][group * width + l];
            out[l * width + j] += value * varying[v][group * width + l];
          }
        }
      }
    };
  }
}
