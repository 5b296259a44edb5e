import {
  aliasedColumns,
  cholesky,
  choleskySolve,
  diagonalMatrix,
  dot,
  multiply,
  quoteList,
  solveLower,
  subMatrix,
  type Warning,
  XstatError,
} from "@x/core";
import type { RegressionDesign } from "@x/tables";
import type { Term } from "./kernels.js";
import { TermMatrix } from "./matrix.js";
import { findPatterns, type Patterns } from "./patterns.js";

/** A numeric column is replaced by its residual if earlier ones leave less than this of its sum of squares. */
const NEARLY_DEPENDENT = 1e-3;
/** With less than this left, the residual is rounding error. */
const DEPENDENT = 1e-22;

/**
 * A model matrix made fit for Newton's method. Its working coefficients leave out the aliased columns, and belong to
 * numeric columns freed of near dependence (a year beside its square), which the normal equations could not bear.
 */
export class LogitModel extends TermMatrix {
  readonly design: RegressionDesign;
  /** Column j of the working matrix is X times column j of this. */
  private readonly transform: Float64Array;

  /** `weights` are positive. */
  constructor(design: RegressionDesign, weights: Float64Array) {
    const count = design.names.length;
    if (count === 0)
      throw new XstatError("invalid-option", "The model has no coefficient to estimate. Add a term to `model`.");
    const patterns = findPatterns(design);
    let working = condition(design, patterns, weights, []);
    const aliased = aliasedColumns(working.products);
    // A column that has gone into a later one's residual cannot be left out afterwards.
    const isUsed = (j: number): boolean => working.transform.subarray(j * count + j + 1, (j + 1) * count).some(Boolean);
    if (aliased.some(isUsed)) working = condition(design, patterns, weights, aliased);
    super(
      working.terms,
      count,
      patterns,
      design.names.map((_, j) => j).filter((j) => !aliased.includes(j)),
    );
    this.design = design;
    this.transform = subMatrix(working.transform, count, null, this.free);
    if (this.free.length === 0)
      throw new XstatError("degenerate-data", "Every column of the model is 0. Change `model`.");
  }

  /** Working coefficients as those of the model's own columns, with 0 for an aliased one. */
  report(coefficients: Float64Array): Float64Array {
    return multiply(this.transform, coefficients, coefficients.length);
  }

  /** The `aliased` warning, or none. */
  warnings(): Warning[] {
    const names = this.design.names.filter((_, j) => !this.free.includes(j));
    const message = `Some coefficients cannot be estimated, since no row has them or earlier terms explain them: ${quoteList(names)}.`;
    return names.length > 0 ? [{ code: "aliased", message }] : [];
  }
}

function condition(
  { names, rowCount, terms: given }: RegressionDesign,
  patterns: Patterns | undefined,
  weights: Float64Array,
  excluded: readonly number[],
): { terms: Term[]; transform: Float64Array; products: Float64Array } {
  const count = names.length;
  const ones = new Float64Array(rowCount).fill(1);
  const terms: Term[] = given.map(({ first, columns, values }) => ({ first, columns, values: values ?? ones }));
  const transform = diagonalMatrix(new Float64Array(count).fill(1));
  const matrix = (): TermMatrix => new TermMatrix(terms, count, patterns);
  const products = matrix().information(weights);
  const huge = names.find((_, j) => !(products[j * count + j] < 1e290));
  if (huge !== undefined) {
    throw new XstatError("invalid-data", "the values are too large to fit. Divide them by a power of ten.", {
      column: huge,
    });
  }
  const earlier: number[] = [];
  terms.forEach(({ first, columns }, t) => {
    if (columns || excluded.includes(first)) return;
    const before = products[first * count + first];
    const along = subMatrix(products, count, [first], earlier);
    const factor = cholesky(subMatrix(products, count, earlier, earlier));
    const slopes = factor ? choleskySolve(factor, along) : along.map(() => 0);
    if (slopes.reduce((left, slope, k) => left - slope * along[k], before) < NEARLY_DEPENDENT * before) {
      const multipliers = new Float64Array(count).fill(1, first, first + 1);
      earlier.forEach((column, k) => {
        multipliers[column] = -slopes[k];
        for (let i = 0; i < count; i++) transform[i * count + first] -= slopes[k] * transform[i * count + column];
      });
      const values = matrix().predict(multipliers);
      terms[t] = { first, columns, values };
      refreshColumn(matrix(), t, weights, products);
      // One pass leaves a trace of the earlier columns, which must not be taken for a residual.
      const trace = factor ? solveLower(factor, subMatrix(products, count, [first], earlier)) : along;
      if (products[first * count + first] - dot(trace, trace) <= DEPENDENT * before) {
        values.fill(0);
        refreshColumn(matrix(), t, weights, products);
      }
    }
    if (products[first * count + first] > 0) earlier.push(first);
  });
  return { terms, transform, products };
}

function refreshColumn(matrix: TermMatrix, t: number, weights: Float64Array, products: Float64Array): void {
  const { count, terms } = matrix;
  const { first, values } = terms[t];
  const weighted = new Float64Array(values.length);
  for (let i = 0; i < values.length; i++) weighted[i] = weights[i] * values[i];
  const column = matrix.products(weighted);
  for (let j = 0; j < count; j++) {
    products[first * count + j] = column[j];
    products[j * count + first] = column[j];
  }
}
