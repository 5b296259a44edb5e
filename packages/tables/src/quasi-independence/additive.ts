import { crossProduct, dot, multiply } from "@x/core";
import { addMultiple, Laplacian } from "../graph/laplacian.js";
import { marginsOf } from "../table/open-cells.js";

/**
 * Weighted least squares on row and column effects. With the rows eliminated, the normal equations of the columns are
 * a Laplacian, so the cost is O(height × width²) and no model matrix is built.
 */
export class AdditiveModel {
  private readonly rowTotals: Float64Array;
  private readonly laplacian: Laplacian;

  constructor(
    private readonly weights: Float64Array,
    private readonly width: number,
  ) {
    [this.rowTotals] = marginsOf(weights, weights.length / width, width);
    const links = crossProduct(
      weights,
      width,
      this.rowTotals.map((total) => 1 / total),
    );
    this.laplacian = new Laplacian(links, width);
  }

  /** The fitted values of a response, which is given already multiplied by the weights. */
  fit(weighted: Float64Array): Float64Array {
    const { weights, width, rowTotals } = this;
    const [rowSums, columnSums] = marginsOf(weighted, rowTotals.length, width);
    for (let i = 0; i < rowTotals.length; i++) {
      addMultiple(columnSums, 0, weights, i * width, width, -rowSums[i] / rowTotals[i]);
    }
    const columnEffects = this.laplacian.solve(columnSums);
    const fitted = new Float64Array(weights.length);
    rowTotals.forEach((total, i) => {
      const rowEffect = (rowSums[i] - dot(weights.subarray(i * width, (i + 1) * width), columnEffects)) / total;
      for (let j = 0; j < width; j++) fitted[i * width + j] = rowEffect + columnEffects[j];
    });
    return fitted;
  }

  /** The diagonal of the hat matrix: w (1/r + (e − p)′L⁻¹(e − p)), for a row with total r and shares p. */
  leverages(): Float64Array {
    const { weights, width, rowTotals } = this;
    const inverse = this.laplacian.inverse();
    const leverages = multiply(weights, inverse, width);
    for (let i = 0; i < rowTotals.length; i++) {
      const row = i * width;
      const reciprocal = 1 / rowTotals[i];
      let form = 0;
      for (let j = 0; j < width; j++) form += leverages[row + j] * weights[row + j];
      const common = (1 + form * reciprocal) * reciprocal;
      for (let j = 0; j < width; j++) {
        leverages[row + j] = weights[row + j] * (common + inverse[j * width + j] - 2 * reciprocal * leverages[row + j]);
      }
    }
    return leverages;
  }
}
