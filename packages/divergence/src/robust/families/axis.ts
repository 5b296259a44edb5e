/** An open range laid out on the whole line, by a shift, a log or a logit. */
export interface Axis {
  readonly lower: number;
  readonly upper: number;
  readonly isBounded: boolean;
  toLine(value: number): number;
  fromLine(y: number): number;
  /** The derivative of `fromLine`. */
  slope(y: number): number;
  logSlope(y: number): number;
}

/** `origin` is the value that an unbounded range puts at 0. */
export function axisOf([lower, upper]: readonly [number, number] = [-Infinity, Infinity], origin: number = 0): Axis {
  const ends = { lower, upper, isBounded: lower > -Infinity || upper < Infinity };
  if (!ends.isBounded)
    return { ...ends, toLine: (x) => x - origin, fromLine: (y) => y + origin, slope: () => 1, logSlope: () => 0 };
  if (upper === Infinity) {
    return {
      ...ends,
      toLine: (x) => Math.log(x - lower),
      fromLine: (y) => lower + Math.exp(y),
      slope: Math.exp,
      logSlope: (y) => y,
    };
  }
  if (lower === -Infinity) {
    const slope = (y: number): number => Math.exp(-y);
    return {
      ...ends,
      toLine: (x) => -Math.log(upper - x),
      fromLine: (y) => upper - slope(y),
      slope,
      logSlope: (y) => -y,
    };
  }
  const length = upper - lower;
  return {
    ...ends,
    toLine: (x) => Math.log((x - lower) / (upper - x)),
    fromLine: (y) => (y < 0 ? lower + length / (1 + Math.exp(-y)) : upper - length / (1 + Math.exp(y))),
    slope: (y) => length / (2 + 2 * Math.cosh(y)),
    logSlope: (y) => Math.log(length / (2 + 2 * Math.cosh(y))),
  };
}
