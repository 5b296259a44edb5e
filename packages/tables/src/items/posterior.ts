import type { Curves } from "./curves.js";
import { MISSING, type Patterns } from "./patterns.js";

/** A node with this share of the mode's mass is lost in rounding. */
const NEGLIGIBLE = 3e-17;

/** The law of the trait given one pattern of answers. It is set anew for each pattern, and allocates nothing. */
export class Posterior {
  /** The mass of each node, valid from `from` up to but not including `to`. */
  readonly mass: Float64Array;
  from = 0;
  to = 0;
  mean = 0;
  variance = 0;
  /** Whether the pattern has every answer. */
  isComplete = true;
  /** w(x) Π(1 − P) at the next node over that at this one. With these a posterior needs one exponential in all. */
  readonly rises: Float64Array;
  /** log of w(x) Π(1 − P). */
  private readonly logAllNo: Float64Array;
  private readonly answeredRises: Float64Array;
  /** The rises of 1/(1 − P), for the items that somebody has skipped. */
  private readonly itemRises: Float64Array[] = [];
  private mode = 0;

  constructor(private readonly curves: Curves) {
    this.logAllNo = curves.weights.map(Math.log);
    for (const row of curves.logNo) for (let k = 0; k < row.length; k++) this.logAllNo[k] += row[k];
    this.rises = risesOf(this.logAllNo, 1);
    this.mass = new Float64Array(curves.nodes.length);
    this.answeredRises = new Float64Array(this.rises.length);
  }

  /** Conditions on a pattern, and returns the log of its probability. */
  observe({ answers, itemCount }: Patterns, position: number): number {
    const { intercepts, slopes, logNo } = this.curves;
    const start = position * itemCount;
    let rises = this.rises;
    let interceptSum = 0;
    let slopeSum = 0;
    for (let i = 0; i < itemCount; i++) {
      const answer = answers[start + i];
      if (answer === MISSING) {
        this.itemRises[i] ??= risesOf(logNo[i], -1);
        const own = this.itemRises[i];
        for (let k = 0; k < own.length; k++) this.answeredRises[k] = rises[k] * own[k];
        rises = this.answeredRises;
      } else {
        interceptSum += answer * intercepts[i];
        slopeSum += answer * slopes[i];
      }
    }
    let value = interceptSum + this.tilt(slopeSum, rises);
    this.isComplete = rises === this.rises;
    if (this.isComplete) return value;
    for (let i = 0; i < itemCount; i++) if (answers[start + i] === MISSING) value -= logNo[i][this.mode];
    return value;
  }

  /**
   * Conditions on t = Σ a y, which is all that a complete pattern says of the trait. Returns log Σ w Π(1 − P) exp(xt),
   * in which the product at the mode runs over all items, whatever the rises.
   */
  tilt(t: number, rises: Float64Array = this.rises): number {
    const { mass } = this;
    const { nodes } = this.curves;
    const spacing = nodes[(nodes.length + 1) >> 1];
    const gain = Math.exp(t * spacing);
    // The log mass is concave, so bisection finds its mode and the nodes that matter lie together.
    let mode = 0;
    for (let last = rises.length; mode < last; ) {
      const k = (mode + last) >> 1;
      if (rises[k] * gain > 1) mode = k + 1;
      else last = k;
    }
    let total = 1;
    let first = 0;
    let second = 0;
    let from = mode;
    let to = mode + 1;
    mass[mode] = 1;
    for (let term = 1; to < mass.length && term > NEGLIGIBLE; to++) {
      term *= rises[to - 1] * gain;
      mass[to] = term;
      total += term;
      first += term * (to - mode);
      second += term * (to - mode) * (to - mode);
    }
    for (let term = 1; from > 0 && term > NEGLIGIBLE; ) {
      term *= 1 / (rises[--from] * gain);
      mass[from] = term;
      total += term;
      first += term * (from - mode);
      second += term * (from - mode) * (from - mode);
    }
    const scale = 1 / total;
    for (let k = from; k < to; k++) mass[k] *= scale;
    this.mode = mode;
    this.from = from;
    this.to = to;
    this.mean = nodes[mode] + spacing * first * scale;
    this.variance = Math.max(0, spacing * spacing * scale * (second - first * first * scale));
    return this.logAllNo[mode] + t * nodes[mode] + Math.log(total);
  }

  /** Writes E[P], E[xP] and E[x²P] of each item into three runs of q values. */
  expectCurves(moments: Float64Array): void {
    const { mass, from, to } = this;
    const { nodes, yes } = this.curves;
    const q = yes.length;
    for (let i = 0; i < q; i++) {
      const curve = yes[i];
      let plain = 0;
      let first = 0;
      let second = 0;
      for (let k = from; k < to; k++) {
        const term = mass[k] * curve[k];
        const tilted = term * nodes[k];
        plain += term;
        first += tilted;
        second += tilted * nodes[k];
      }
      moments[i] = plain;
      moments[q + i] = first;
      moments[2 * q + i] = second;
    }
  }

  /** Adds `count` times the masses to the run of `target` that begins at `start`. */
  addTo(target: Float64Array, start: number, count: number): void {
    const { mass, to } = this;
    for (let k = this.from; k < to; k++) target[start + k] += count * mass[k];
  }
}

function risesOf(logs: Float64Array, power: number): Float64Array {
  const rises = new Float64Array(logs.length - 1);
  for (let k = 0; k < rises.length; k++) rises[k] = Math.exp(power * (logs[k + 1] - logs[k]));
  return rises;
}
