import { productDifference, sum, XstatError } from "@x/core";
import { RUN } from "./long-lists.js";

/** Amounts with their total, scaled by a power of two so that products of two such cannot overflow. */
export interface Amounts {
  /** The second of a pair may have a single value, which stands for every cell. */
  readonly values: Float64Array;
  readonly scale: number;
  /** The sum of the values, unscaled. */
  readonly total: number;
}

/** Two distributions on the same cells, and p − q to full precision. */
export interface Shares {
  readonly p: Float64Array;
  readonly q: Float64Array;
  readonly gaps: Float64Array;
}

/** Totals some amounts, and refuses those that make no distribution. `what` names them for the message. */
export function totalAmounts(values: Float64Array, what: string, column?: string): Amounts {
  const total = sum(values);
  if (total === 0)
    throw new XstatError("degenerate-data", `the ${what} have a total of zero. At least one must be positive.`, {
      column,
    });
  if (total === Infinity)
    throw new XstatError("too-large", `the total of the ${what} overflows. Divide them by a constant.`, { column });
  return { values, total, scale: scaleOf(total) };
}

/** An amount of 1 in each of so many cells. */
export function equalAmounts(cells: number): Amounts {
  return { values: Float64Array.of(1), total: cells, scale: scaleOf(cells) };
}

function scaleOf(total: number): number {
  return 2 ** -Math.max(-1000, Math.min(1000, Math.round(Math.log2(total))));
}

/** Divides each by its total and multiplies by `size`. */
export function pairShares(a: Amounts, b: Amounts, size: number = 1): Shares {
  return fillShares(emptyShares(a.values.length), a, b, size, 0);
}

/** The same, `length` cells at a time from `start`. Each run overwrites the last. */
export function forEachRun(
  a: Amounts,
  b: Amounts,
  { size = 1, length = RUN }: { readonly size?: number; readonly length?: number },
  visit: (shares: Shares, start: number) => void,
): void {
  const cells = a.values.length;
  let shares = emptyShares(Math.min(length, cells));
  for (let start = 0; start < cells; start += length) {
    if (cells - start < shares.p.length) shares = emptyShares(cells - start);
    visit(fillShares(shares, a, b, size, start), start);
  }
}

function emptyShares(length: number): Shares {
  return { p: new Float64Array(length), q: new Float64Array(length), gaps: new Float64Array(length) };
}

/** The gap is (aB − bA)/(AB): rounded shares would lose half its digits. */
function fillShares(shares: Shares, a: Amounts, b: Amounts, size: number, start: number): Shares {
  const { p, q, gaps } = shares;
  const { values: first, scale: scaleA } = a;
  const { values: second, scale: scaleB } = b;
  const totalA = a.total * scaleA;
  const totalB = b.total * scaleB;
  const factor = size / (totalA * totalB);
  const isScaled = size !== a.total;
  const stride = second.length > 1 ? 1 : 0;
  for (let i = 0; i < p.length; i++) {
    const x = first[start + i] * scaleA;
    const y = second[(start + i) * stride] * scaleB;
    p[i] = isScaled ? (x * size) / totalA : first[start + i];
    q[i] = (y * size) / totalB;
    gaps[i] = productDifference(x, totalB, y, totalA) * factor;
  }
  return shares;
}

/** The same pair in the other order. */
export function reverse({ p, q, gaps }: Shares): Shares {
  return { p: q, q: p, gaps: gaps.map((gap) => -gap) };
}
