// Loops over the rows of a model matrix that is held term by term, each term with one entry a row. Columns are counted
// from 1 here, so that the rows in which a term has no column (−1) go to slot 0 without a branch.

/** A term that has the one column `first`, or in each row the one that `columns` gives. */
export interface Term {
  readonly first: number;
  readonly columns: Int32Array | null;
  readonly values: Float64Array;
}

/** A term of several columns. */
export type FactorTerm = Term & { readonly columns: Int32Array };

export function predictTriple(triple: readonly Term[], slots: Float64Array, into: Float64Array): void {
  const [x, y, z] = triple.map(({ values }) => values);
  const a = slots[triple[0].first + 1];
  const b = slots[triple[1].first + 1];
  const c = slots[triple[2].first + 1];
  for (let i = 0; i < into.length; i++) into[i] += a * x[i] + b * y[i] + c * z[i];
}

export function predictFactor({ columns, values }: FactorTerm, slots: Float64Array, into: Float64Array): void {
  for (let i = 0; i < into.length; i++) into[i] += slots[columns[i] + 1] * values[i];
}

export function sumTriple(triple: readonly Term[], vector: Float64Array, slots: Float64Array): void {
  const [x, y, z] = triple.map(({ values }) => values);
  let a = 0;
  let b = 0;
  let c = 0;
  for (let i = 0; i < vector.length; i++) {
    const v = vector[i];
    a += v * x[i];
    b += v * y[i];
    c += v * z[i];
  }
  slots[triple[0].first + 1] = a;
  slots[triple[1].first + 1] = b;
  slots[triple[2].first + 1] = c;
}

export function sumFactor({ columns, values }: FactorTerm, vector: Float64Array, slots: Float64Array): void {
  for (let i = 0; i < vector.length; i++) slots[columns[i] + 1] += vector[i] * values[i];
}

/** Some rows, with the square matrix of `order` slots that their weighted products are added to. */
interface Block {
  readonly weights: Float64Array;
  readonly start: number;
  readonly end: number;
  readonly slots: Float64Array;
  readonly order: number;
}

export function crossTriples(
  left: readonly Term[],
  right: readonly Term[],
  { weights, start, end, slots, order }: Block,
): void {
  const [a, b, c, x, y, z] = [...left, ...right].map(({ values }) => values);
  let ax = 0;
  let ay = 0;
  let az = 0;
  let bx = 0;
  let by = 0;
  let bz = 0;
  let cx = 0;
  let cy = 0;
  let cz = 0;
  for (let i = start; i < end; i++) {
    const wa = weights[i] * a[i];
    const wb = weights[i] * b[i];
    const wc = weights[i] * c[i];
    ax += wa * x[i];
    bx += wb * x[i];
    cx += wc * x[i];
    ay += wa * y[i];
    by += wb * y[i];
    cy += wc * y[i];
    az += wa * z[i];
    bz += wb * z[i];
    cz += wc * z[i];
  }
  const sums = [ax, ay, az, bx, by, bz, cx, cy, cz];
  for (let p = 0; p < 3; p++) {
    for (let q = left === right ? p : 0; q < 3; q++)
      slots[(left[p].first + 1) * order + right[q].first + 1] += sums[3 * p + q];
  }
}

export function crossMixed(
  triple: readonly Term[],
  { columns, values }: FactorTerm,
  { weights, start, end, slots, order }: Block,
): void {
  const [x, y, z] = triple.map((term) => term.values);
  const [a, b, c] = triple.map(({ first }) => (first + 1) * order + 1);
  for (let i = start; i < end; i++) {
    const weighted = weights[i] * values[i];
    const column = columns[i];
    slots[a + column] += weighted * x[i];
    slots[b + column] += weighted * y[i];
    slots[c + column] += weighted * z[i];
  }
}

export function crossFactors(
  { columns: a, values: x }: FactorTerm,
  { columns: b, values: y }: FactorTerm,
  { weights, start, end, slots, order }: Block,
): void {
  for (let i = start; i < end; i++) slots[(a[i] + 1) * order + b[i] + 1] += weights[i] * x[i] * y[i];
}

/** The sums of a vector within each of `count` groups, with each entry multiplied by its value if there are any. */
export function sumByCode(codes: Int32Array, count: number, vector: Float64Array, values?: Float64Array): Float64Array {
  const sums = new Float64Array(count);
  if (values) for (let i = 0; i < codes.length; i++) sums[codes[i]] += vector[i] * values[i];
  else for (let i = 0; i < codes.length; i++) sums[codes[i]] += vector[i];
  return sums;
}
