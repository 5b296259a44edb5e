import { expEach, logSumExp } from "@x/core";
import { condenseInCells } from "../kernel/cells.js";
import { KernelSum, risingDistinct } from "../kernel/kernel-sum.js";
import type { Kernel } from "../kernel/kernels.js";
import { mergeTies } from "../sample/merge.js";
import { rangeOf } from "../sample/summaries.js";

/** Points with weights that may be too large for a double: without a floor, 1/f₀ can be. */
export interface LogAtoms {
  readonly values: Float64Array;
  readonly logWeights: Float64Array;
}

interface Band {
  readonly values: Float64Array;
  /** In units of e^`shift`. */
  readonly weights: Float64Array;
  readonly shift: number;
}

/** Within a band, log weights differ by less than this. */
const BAND = 100;

function toBands({ values, logWeights }: LogAtoms): Band[] {
  const [least, greatest] = rangeOf(logWeights);
  if (greatest - least < BAND) return [bandOf(values, logWeights, greatest)];
  const members = new Map<number, number[]>();
  logWeights.forEach((log, i) => {
    const key = Math.floor((log - least) / BAND);
    members.get(key)?.push(i) ?? members.set(key, [i]);
  });
  return [...members.values()].map((rows) => {
    const [places, logs] = [values, logWeights].map((list) => Float64Array.from(rows, (i) => list[i]));
    return bandOf(places, logs, rangeOf(logs)[1]);
  });
}

function bandOf(values: Float64Array, logs: Float64Array, shift: number): Band {
  const weights = new Float64Array(logs.length);
  for (let i = 0; i < logs.length; i++) weights[i] = logs[i] - shift;
  return { values, weights: expEach(weights, weights), shift };
}

/** Merges equal points, or with a `step` condenses those in each cell of that width around `middle`. */
export function reduceAtoms(atoms: LogAtoms, middle: number, step?: number): LogAtoms {
  const parts = toBands(atoms).map(({ values, weights, shift }) => {
    const reduced =
      step === undefined ? mergeTies(values, weights) : condenseInCells({ values, weights, middle }, step);
    return { values: reduced.values, logWeights: reduced.weights.map((weight) => Math.log(weight) + shift) };
  });
  return joinAtoms(parts);
}

export function joinAtoms(parts: readonly LogAtoms[]): LogAtoms {
  if (parts.length === 1) return parts[0];
  const join = (name: keyof LogAtoms): Float64Array => {
    const joined = new Float64Array(parts.reduce((size, part) => size + part.values.length, 0));
    for (let k = 0, used = 0; k < parts.length; used += parts[k++].values.length) joined.set(parts[k][name], used);
    return joined;
  };
  return { values: join("values"), logWeights: join("logWeights") };
}

/** Atoms that serve a bandwidth, from a ladder of ever coarser copies, so that the rows are passed over once. */
export function ladder(atoms: () => LogAtoms, middle: number, leastBandwidth: number): (h: number) => LogAtoms {
  const rungs: LogAtoms[] = [];
  const rung = (k: number): LogAtoms => {
    rungs[k] ??= reduceAtoms(k === 0 ? atoms() : rung(k - 1), middle, (leastBandwidth * 2 ** k) / 8);
    return rungs[k];
  };
  return (h) => rung(Math.max(0, Math.floor(Math.log2(h / leastBandwidth))));
}

/** The correction factor r(x) = Σ exp(logWeight_i) K_h(x − x_i). */
export class Correction {
  private readonly bands: readonly (Band & { readonly terms: KernelSum })[];

  constructor(
    atoms: LogAtoms,
    readonly bandwidth: number,
    kernel: Kernel,
  ) {
    this.bands = toBands(atoms).map((band) => ({
      ...band,
      terms: new KernelSum(band.values, band.weights, bandwidth, kernel),
    }));
  }

  logValue(x: number): number {
    const { bands } = this;
    if (bands.length === 1) return bands[0].shift + bands[0].terms.logValue(x);
    return logSumExp(bands.map(({ terms, shift }) => shift + terms.logValue(x)));
  }

  /** e^`logFactor` times r, r′ or r″. */
  scaled(x: number, logFactor: number, order: 0 | 1 | 2 = 0): number {
    let total = 0;
    for (const { terms, shift } of this.bands) {
      if (shift + logFactor < 3 * BAND) total += Math.exp(shift + logFactor) * terms.value(x, order);
      else {
        // The kernel sum underflows where its factor overflows, so it is taken from its log, which is nearly a parabola.
        const [left, middle, right] = [-1, 0, 1].map((k) => terms.logValue(x + (k * this.bandwidth) / 64));
        const [slope, bend] = [
          (32 * (right - left)) / this.bandwidth,
          (4096 * (left - 2 * middle + right)) / this.bandwidth ** 2,
        ];
        total += Math.exp(shift + logFactor + middle) * [1, slope, slope * slope + bend][order] || 0;
      }
    }
    return total;
  }

  /** Knots that cover f₀r where log f₀ is at most `logPeak`: a heavy term draws its mass toward the start's peak. */
  knots(logPeak: number, density?: number): Float64Array {
    const parts = this.bands.map(({ terms, shift }) =>
      terms.knots(Math.sqrt(72 + 2 * Math.max(0, shift + logPeak)), density),
    );
    return parts.length === 1 ? parts[0] : risingDistinct(parts.flatMap((part) => [...part]));
  }
}
