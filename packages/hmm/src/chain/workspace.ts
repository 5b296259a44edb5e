import type { Stops } from "./symbols.js";

/** Expected counts of the hidden states, which a pass adds to. */
export interface Visits {
  /** The entries in each row. Those past the last state stay 0. */
  readonly width: number;
  readonly initial: Float64Array;
  readonly transition: Float64Array;
  /** For each symbol, the days spent in each state. */
  readonly occupancy: Float64Array;
}

/** The arrays of a pass, allocated once for a fit. */
export interface Workspace extends Visits {
  /** The chain's initial weights. */
  readonly start: Float64Array;
  /** For each number of dry days between two stops, the weights from state to state, and the log-likelihood's derivatives in them. */
  readonly leaps: Float64Array;
  readonly slopes: Float64Array;
  /** For each symbol, its scaled emission in each state. */
  readonly table: Float64Array;
  readonly forward: Float64Array;
  /** The factor by which each stop's forward values were multiplied. */
  readonly scales: Float64Array;
}

/** Forward values are rescaled only when their total leaves this range, which spares most stops a division and a log. */
export const LOW = 1e-30;
export const HIGH = 1e30;
/** Below this total, some states may have lost digits to underflow. */
export const UNSAFE = 1e-200;

export function createWorkspace({ codes, longestGap }: Stops, symbolCount: number, width: number): Workspace {
  const rows = (count: number): Float64Array => new Float64Array(count * width);
  return {
    width,
    initial: rows(1),
    transition: rows(width),
    occupancy: rows(symbolCount),
    start: rows(1),
    leaps: rows((longestGap + 1) * width),
    slopes: rows((longestGap + 1) * width),
    table: rows(symbolCount),
    forward: rows(codes.length),
    scales: new Float64Array(codes.length),
  };
}
