import { aliasedColumns, cholesky, choleskySolve, crossProduct, dot, subMatrix, XstatError } from "@x/core";
import type { Sample } from "../../sample/sample.js";
import { columnMoments, rangeOf } from "../../sample/summaries.js";

export const REGRESSION_STARTS = ["constant", "linear", "quadratic"] as const;

/** The least squares fit that the kernel corrects. `constant` gives the Nadaraya–Watson estimate. */
export type RegressionStart = (typeof REGRESSION_STARTS)[number];

interface Polynomial {
  at(point: ArrayLike<number>): number;
  /** In the data's units. Each term lists the covariates that it multiplies. */
  readonly terms: readonly { readonly factors: readonly number[]; readonly estimate: number }[];
  /** Its value at each row. */
  readonly fitted: Float64Array;
}

/** Weighted least squares on standardised covariates. */
export function fitPolynomial(covariates: Sample, response: Float64Array, start: RegressionStart): Polynomial {
  const { columns, size, weights } = covariates;
  const moments = columns.map((_, j) => columnMoments(covariates, j));
  const singles = start === "constant" ? [] : columns.map((_, j) => [j]);
  const terms = [
    [],
    ...singles,
    ...(start === "quadratic" ? singles.flatMap(([k]) => singles.slice(0, k + 1).map(([j]) => [j, k])) : []),
  ];
  const termAt = (factors: readonly number[], coordinate: (j: number) => number): number =>
    factors.reduce((product, j) => (product * (coordinate(j) - moments[j].mean)) / moments[j].sd, 1);
  const width = terms.length + 1;
  const design = new Float64Array(size * width);
  for (let i = 0; i < size; i++) {
    for (let t = 0; t < terms.length; t++) design[i * width + t] = termAt(terms[t], (j) => columns[j][i]);
    design[i * width + terms.length] = response[i];
  }
  const [products, all] = [crossProduct(design, width, weights), [...terms.keys()]];
  const normal = subMatrix(products, width, all, all);
  const factor = aliasedColumns(normal).length === 0 && cholesky(normal, 0);
  if (!factor) {
    const reason = `The terms of the ${start} start are collinear: the covariates have too few distinct values. Choose a simpler \`start\`.`;
    throw new XstatError("degenerate-data", reason);
  }
  const coefficients = choleskySolve(factor, subMatrix(products, width, [terms.length], all));

  const estimates = new Map(terms.map((factors) => [factors.join(), 0]));
  const expand = (left: readonly number[], kept: readonly number[], value: number): void => {
    const [j, ...rest] = left;
    if (left.length === 0) estimates.set(kept.join(), (estimates.get(kept.join()) ?? 0) + value);
    else {
      expand(rest, [...kept, j], value / moments[j].sd);
      expand(rest, kept, (-value * moments[j].mean) / moments[j].sd);
    }
  };
  for (const t of all) expand(terms[t], [], coefficients[t]);
  return {
    at: (point) =>
      dot(
        coefficients,
        Float64Array.from(terms, (factors) => termAt(factors, (j) => point[j])),
      ),
    terms: terms.map((factors) => ({ factors, estimate: estimates.get(factors.join()) ?? 0 })),
    fitted: response.map((_, i) => dot(coefficients, design.subarray(i * width, (i + 1) * width - 1))),
  };
}

/** Refuses a start that reaches zero at or between the rows, where the ratio y/m₀ has no bound. */
export function requireOneSign({ at, fitted }: Polynomial, { columns }: Sample, start: RegressionStart): void {
  const extremes = rangeOf(fitted);
  if (start === "quadratic" && columns.length === 1) {
    const [from, to] = rangeOf(columns[0]);
    const [left, middle, right] = [from, (from + to) / 2, to].map((x) => at([x]));
    const vertex = (left - right) / (2 * (left - 2 * middle + right));
    if (Math.abs(vertex) < 1) extremes.push(at([(from + to) / 2 + (vertex * (to - from)) / 2]));
  }
  const [least, most] = [Math.min(...extremes), Math.max(...extremes)];
  if (least > 1e-9 * Math.abs(most) || most < -1e-9 * Math.abs(least)) return;
  const span = [least, most].map((value) => Number(value.toPrecision(3))).join(" to ");
  const reason = `The ${start} start reaches zero within the range of the data (it runs from ${span}), where its correction would explode. Set \`start\` to constant, or shift the response away from zero.`;
  throw new XstatError("degenerate-data", reason);
}
