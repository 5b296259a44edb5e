// The linear algebra of separation: null spaces, and a direction that makes as many inequalities strict as can be.
import { aliasedColumns, cholesky, choleskySolve, dot, largestMagnitude, subMatrix } from "@x/core";
import { backSubstitute, nextFactorRow } from "./columns.js";

/** A length under this, among vectors of length 1, is rounding. */
const NEGLIGIBLE = 1e-7;

/** A basis of the null space of X′X, with one vector for each column that the earlier ones explain. */
export function nullSpace(products: Float64Array, size: number): { aliased: number[]; basis: Float64Array[] } {
  // A column that holds nothing but rounding would pass a test against its own length.
  const floor = 1e-24 * largestMagnitude(products);
  const cleaned = products.slice();
  for (let a = 0; a < size; a++) if (cleaned[a * size + a] < floor) cleaned[a * size + a] = 0;
  const aliased = aliasedColumns(cleaned);
  if (aliased.length === 0) return { aliased, basis: [] };
  const free = Array.from({ length: size }, (_, a) => a).filter((a) => !aliased.includes(a));
  const factor = cholesky(subMatrix(cleaned, size, free, free), 0);
  if (!factor) throw new RangeError("independent columns had no Cholesky factor");
  const basis = aliased.map((a) => {
    const column = Float64Array.from(free, (b) => cleaned[a * size + b]);
    const vector = new Float64Array(size);
    for (const [k, weight] of choleskySolve(factor, column).entries()) vector[free[k]] = -weight;
    vector[a] = 1;
    return vector;
  });
  return { aliased, basis };
}

function subtract(vector: Float64Array, other: Float64Array, weight: number): void {
  for (let k = 0; k < vector.length; k++) vector[k] -= weight * other[k];
}

/** Scales a vector to length 1, unless it is negligible. */
function normalise(vector: Float64Array): boolean {
  const length = Math.sqrt(dot(vector, vector));
  if (length < NEGLIGIBLE) return false;
  for (let k = 0; k < vector.length; k++) vector[k] /= length;
  return true;
}

/**
 * A direction d with a′d ≥ 0 for all rows a, and a′d > 0 for every row that any such direction makes positive; `null` if
 * there is no such row. Rows of which a positive combination is 0 must all stay 0, so they are projected out until the
 * convex hull of the rest misses the origin. Its nearest point is then the direction. The rows are overwritten.
 */
export function interiorDirection(given: readonly Float64Array[]): Float64Array | null {
  for (let rows = given.filter(normalise); rows.length > 0; rows = rows.filter(normalise)) {
    const { point, support, isClear } = nearestPoint(rows);
    if (isClear) return point;
    for (const row of support) {
      const unit = row.slice();
      if (normalise(unit)) for (const other of rows) subtract(other, unit, dot(other, unit));
    }
  }
  return null;
}

/** The point of the rows' convex hull nearest to the origin (Wolfe 1976), and the rows that it combines. */
function nearestPoint(rows: readonly Float64Array[]): {
  point: Float64Array;
  support: Float64Array[];
  isClear: boolean;
} {
  const support: Float64Array[] = [];
  const factor: Float64Array[] = [];
  let weights: number[] = [];
  // Each row has a further coordinate of 1, which turns the affine problem into least squares.
  const admit = (row: Float64Array): boolean => {
    const products = Float64Array.from(support, (other) => 1 + dot(row, other));
    const next = nextFactorRow(factor, products, 2);
    if (next[factor.length] < NEGLIGIBLE) return false;
    factor.push(next);
    support.push(row);
    return true;
  };
  const point = new Float64Array(rows[0].length);
  for (let worst = rows[0], previous = Infinity; admit(worst); ) {
    weights.push(0);
    for (;;) {
      const target = backSubstitute(factor, nextFactorRow(factor, new Float64Array(factor.length).fill(1), 1));
      const reach = weights.map((weight, k) => (target[k] > 0 ? Infinity : weight / (weight - target[k]) || 0));
      const step = Math.min(1, ...reach);
      weights = weights.map((weight, k) => weight + step * (target[k] - weight));
      const leaving = reach.indexOf(step);
      if (leaving < 0) break;
      const later = support.splice(leaving).slice(1);
      const theirs = weights.splice(leaving).slice(1);
      factor.length = leaving;
      for (const [k, row] of later.entries()) if (admit(row)) weights.push(theirs[k]);
    }
    const total = weights.reduce((a, b) => a + b);
    point.fill(0);
    for (const [k, row] of support.entries()) subtract(point, row, -weights[k] / total);
    const square = dot(point, point);
    if (square < NEGLIGIBLE ** 2 || square >= previous) break;
    previous = square;
    let least = Infinity;
    for (const row of rows) {
      const product = dot(row, point);
      if (product < least) [least, worst] = [product, row];
    }
    if (least > 0.5 * square) return { point, support, isClear: true };
  }
  const most = Math.max(...weights);
  return { point, support: support.filter((_, k) => weights[k] > 1e-6 * most), isClear: false };
}
