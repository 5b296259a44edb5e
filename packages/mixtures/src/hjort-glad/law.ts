import { toArray } from "@x/core";
import type { Law } from "../distribution/law.js";
import { integratedLaw, integrateOver } from "../distribution/quadrature.js";
import { quantileOf } from "../distribution/quantile.js";
import { turningPointsByHeight } from "../distribution/shape.js";
import type { StoredDistribution, StoredFields } from "../distribution/stored.js";
import { risingDistinct } from "../kernel/kernel-sum.js";
import { KERNEL_NAMES, type KernelName, kernelNamed } from "../kernel/kernels.js";
import { Correction, type LogAtoms } from "./correction.js";
import { type Floor, floorAt, NO_FLOOR, type Start } from "./starts/start.js";
import { readStart } from "./starts/stored.js";

/** A start with its floor. */
export interface FlooredStart {
  readonly start: Start;
  readonly floor: Floor;
}

/** log max(f₀, level), for x in the start's support. */
export function logFloored({ start, floor }: FlooredStart, x: number): number {
  return Math.max(start.logPdf(x), floor.logLevel);
}

interface CorrectedStart extends FlooredStart {
  /** The data, with the weights w/(n f₀). */
  readonly atoms: LogAtoms;
  readonly bandwidth: number;
  readonly kernel: KernelName;
}

/** Without a floor, a datum's log weight may pass that at the start's peak by this much: 1,400 normal sds. */
export const MOST_LOG_WEIGHT = 1e6;

export function storeCorrectedStart(
  { atoms, bandwidth, kernel, floor }: CorrectedStart,
  start: object,
): StoredDistribution {
  return {
    formatVersion: 1,
    kind: "hjort-glad",
    start,
    logFloor: floor.logLevel > -Infinity ? floor.logLevel : undefined,
    kernel,
    bandwidth,
    centres: toArray(atoms.values),
    logWeights: toArray(atoms.logWeights),
  };
}

export function readCorrectedStart(fields: StoredFields): Law {
  const start = readStart(fields.child("start"));
  const values = fields.numbers("centres");
  const logWeights = fields.numbers("logWeights", [[values.length]]);
  if (logWeights.some((log) => log > 2 * MOST_LOG_WEIGHT)) fields.refuse("logWeights", `under ${2 * MOST_LOG_WEIGHT}`);
  const law = correctedLaw({
    start,
    floor: fields.has("logFloor") ? floorAt(start, fields.number("logFloor")) : NO_FLOOR,
    atoms: { values, logWeights },
    bandwidth: fields.number("bandwidth", 0),
    kernel: fields.choice("kernel", KERNEL_NAMES),
  });
  return Number.isFinite(law.logMass) ? law : fields.refuse("centres", "within the support of the start");
}

/** The highest log density of a start, short of any pole. */
export function logPeakOf(start: Start): number {
  const places = [...start.turns(), ...start.knots().filter((x) => start.cdf(x) > 1e-3 && start.survival(x) > 1e-3)];
  return places.length > 0 ? places.reduce((most, x) => Math.max(most, start.logPdf(x)), -Infinity) : 0;
}

/**
 * The kernel's knots within the support, with the start's own and its kinks among them. Toward a bound they halve their
 * distance, since the start may be a fractional power there, and they stop just short of a pole.
 */
export function productKnots(
  { start, floor }: FlooredStart,
  kernelKnots: Float64Array,
  bandwidth: number,
): Float64Array {
  const [first, last] = [kernelKnots[0], kernelKnots[kernelKnots.length - 1]];
  const approach = (bound: number, side: number): number[] => {
    if (!(bound >= first && bound <= last)) return [];
    const unit = Math.min(bandwidth, (start.support[1] - start.support[0]) / 4);
    const isPole = start.logPdf(bound) === Infinity;
    const nearest = Math.max((isPole ? 1e-11 : 1e-6) * unit, 1e-8 * Math.abs(bound));
    const places = [];
    for (let gap = nearest; gap < unit || places.length === 0; gap *= 2) places.push(bound - side * gap);
    return isPole ? places : [bound, ...places];
  };
  const [rising, falling] = [approach(start.support[0], -1), approach(start.support[1], 1)];
  const [from, to] = [rising[0] ?? first, falling[0] ?? last];
  const all = [...kernelKnots, ...start.knots(), ...floor.kinks, ...rising, ...falling];
  return risingDistinct(all.filter((x) => x >= from && x <= to));
}

/** The estimate f₀r, normalised, and the log of the mass that it had. */
export function correctedLaw(
  estimate: CorrectedStart,
): Law & { readonly logMass: number; readonly correction: Correction } {
  const { start, floor, bandwidth } = estimate;
  const { support } = start;
  const correction = new Correction(estimate.atoms, bandwidth, kernelNamed(estimate.kernel));
  const knots = productKnots(estimate, correction.knots(logPeakOf(start)), bandwidth);
  const logRaw = (x: number): number => {
    const log = correction.logValue(x);
    return log === -Infinity ? log : log + logFloored(estimate, x);
  };
  const shift = floor === NO_FLOOR ? knots.reduce((most, x) => Math.max(most, logRaw(x)), -Number.MAX_VALUE) : 0;
  const curve = (x: number): number => correction.scaled(x, logFloored(estimate, x) - shift) || 0;
  const hasPole = support.map(
    (bound, k) => Math.abs(bound - knots[k * (knots.length - 1)]) < bandwidth && start.logPdf(bound) === Infinity,
  );
  // Between a pole and its knot, r is constant to 8 digits.
  const poleMass = (x: number, side: -1 | 1): number | undefined =>
    hasPole[(side + 1) / 2] ? correction.scaled(x, -shift) * (side < 0 ? start.cdf(x) : start.survival(x)) : undefined;
  const base = integratedLaw(curve, knots, support, poleMass);
  const logMass = Math.log(base.mass) + shift;
  const ends = [knots[0], knots[knots.length - 1]];
  const poleShares = [hasPole[0] ? base.cdf(ends[0]) : 0, hasPole[1] ? base.survival(ends[1]) : 0];

  const law: Law = {
    ...base,
    logPdf: (x) => logRaw(x) - logMass,
    derivative(x, order) {
      const log = logFloored(estimate, x);
      const [slope, bend] = log > floor.logLevel ? start.slopes(x) : [0, 0];
      const r = (k: 0 | 1 | 2): number => correction.scaled(x, log - logMass, k);
      return (order === 1 ? slope * r(0) + r(1) : (slope * slope + bend) * r(0) + 2 * slope * r(1) + r(2)) || 0;
    },
    draw(random) {
      const u = hasPole.includes(true) ? random.uniform() : 0.5;
      return u < poleShares[0] || 1 - u < poleShares[1] ? quantileOf(base, knots, u) : base.draw(random);
    },
    squaredIntegral() {
      // Beside a pole the density is a power of the distance, whose square may have no integral.
      const poles = poleShares.map((share, k) => {
        const exponent = (Math.abs(ends[k] - support[k]) * base.pdf(ends[k])) / share;
        return share === 0
          ? 0
          : exponent > 0.5 + 1e-7
            ? (share * exponent * base.pdf(ends[k])) / (2 * exponent - 1)
            : Infinity;
      });
      return integrateOver(knots, (x) => base.pdf(x) ** 2) + poles[0] + poles[1];
    },
  };
  const turningPoints = estimate.kernel === "rectangular" ? () => turningPointsByHeight(law) : undefined;
  return { ...law, turningPoints, logMass, correction };
}
