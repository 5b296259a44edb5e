import { logFactorial, logPoissonProbability } from "@x/core";
import type { Window } from "./windows.js";

export const MOST_TERMS = 20_000_000;

/** Of the small whole numbers, whose differences lose no digit that matters. */
const LOGS = /* @__PURE__ */ Array.from({ length: 256 }, (_, y) => Math.log(y));

/**
 * Σ λ^y / (y!)^ν, taken outward from its largest term, at y = M, until a geometric bound on the rest is under 1e-17.
 * Terms are held as exp((y − M) slope + ν bend(y)), where bend is −log y! less its chord from M − 1 to M. That keeps
 * their digits when the counts run to millions.
 */
export class PoissonSum {
  readonly mode: number;
  /** log M, or 0 at M = 0: the slope of the chord. */
  readonly logPivot: number;
  /** The range of the terms that were added. */
  readonly ends: [number, number];
  /** False if the sum diverges, or needs more than `mostTerms` terms. Nothing else holds then. */
  readonly isFinite: boolean;
  /** The sums of the terms times 1, d, b, d², d b and b², with d = y − M and b = bend(y). */
  private readonly sums = [1, 0, 0, 0, 0, 0];
  private readonly slope: number;

  constructor(
    readonly logRate: number,
    readonly dispersion: number,
    mostTerms: number = MOST_TERMS,
  ) {
    this.mode = logRate < 0 ? 0 : Math.floor(Math.exp(logRate / dispersion));
    this.logPivot = Math.log(Math.max(1, this.mode));
    this.slope = logRate - dispersion * this.logPivot;
    this.ends = [this.mode, this.mode];
    const isShort = dispersion >= 0 && (this.mode === 0 || Math.sqrt(this.mode / dispersion) < mostTerms / 10);
    this.isFinite = isShort && this.mode < 2 ** 52 && this.walk(1, mostTerms) && this.walk(-1, mostTerms);
  }

  private walk(direction: 1 | -1, mostTerms: number): boolean {
    const { mode, slope, dispersion, logPivot, sums } = this;
    const pivot = Math.max(1, mode);
    let s0 = sums[0];
    let s1 = 0;
    let s2 = 0;
    let s3 = 0;
    let s4 = 0;
    let s5 = 0;
    let bend = 0;
    let d = 0;
    for (let previous = 1; mode + d + direction >= 0; ) {
      d += direction;
      if (d * direction > mostTerms) return false;
      const factor = mode + d + (direction < 0 ? 1 : 0);
      bend -= direction * (factor < LOGS.length ? LOGS[factor] - logPivot : Math.log(factor / pivot));
      const term = Math.exp(d * slope + dispersion * bend);
      s0 += term;
      s1 += term * d;
      s2 += term * bend;
      s3 += term * d * d;
      s4 += term * d * bend;
      s5 += term * bend * bend;
      if (term * term < 1e-17 * s0 * (previous - term)) break;
      previous = term;
    }
    this.ends[direction < 0 ? 0 : 1] = mode + d;
    sums[0] = s0;
    sums[1] += s1;
    sums[2] += s2;
    sums[3] += s3;
    sums[4] += s4;
    sums[5] += s5;
    return true;
  }

  bend(count: number): number {
    if (count < 100 && this.mode < 100) {
      return logFactorial(this.mode) - logFactorial(count) + (count - this.mode) * this.logPivot;
    }
    const pivot = Math.max(1, this.mode);
    return logPoissonProbability(count, pivot) - logPoissonProbability(this.mode, pivot);
  }

  logValue(): number {
    return this.mode * this.logRate - this.dispersion * logFactorial(this.mode) + Math.log(this.sums[0]);
  }

  logProbability(count: number, bend: number = this.bend(count)): number {
    return (count - this.mode) * this.slope + this.dispersion * bend - Math.log(this.sums[0]);
  }

  /** Of the count and its bend. `offset` is the mean less the mode. */
  moments(): { offset: number; meanBend: number; variance: number; covariance: number; bendVariance: number } {
    const { sums } = this;
    const offset = sums[1] / sums[0];
    const meanBend = sums[2] / sums[0];
    return {
      offset,
      meanBend,
      variance: sums[3] / sums[0] - offset * offset,
      covariance: sums[4] / sums[0] - offset * meanBend,
      bendVariance: sums[5] / sums[0] - meanBend * meanBend,
    };
  }

  probabilities(): Window {
    const [from, to] = this.ends;
    const values = new Float64Array(to - from + 1);
    const { mode, slope, dispersion, sums } = this;
    for (let y = from; y <= to; y++)
      values[y - from] = Math.exp((y - mode) * slope + dispersion * this.bend(y)) / sums[0];
    return { from, values, logScale: 0 };
  }
}
