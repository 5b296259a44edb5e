import { normalDensity, type RandomStream } from "@x/core";
import { type DensityResult, marronWandDensity, toDistribution } from "@x/mixtures";

export interface KnownDensity {
  draw(size: number, random: RandomStream): number[];
  /** The density, blurred by a normal kernel of this sd. */
  pdf(x: number, bandwidth?: number): number;
  readonly squaredIntegral: number;
  /** The integrated squared error of an estimate, after it is multiplied by `mass`. */
  errorOf(fit: DensityResult, mass?: number): number;
}

const STEP = 0.05;

/** One of the normal mixtures of Marron and Wand (1992). */
export function knownDensity(number: number): KnownDensity {
  const truth = marronWandDensity(number);
  const distribution = toDistribution(truth);
  const pdf = (x: number, bandwidth: number = 0): number =>
    truth.components.reduce((total, { weight, mean, sd }) => {
      const spread = Math.hypot(sd, bandwidth);
      return total + (weight * normalDensity((x - mean) / spread)) / spread;
    }, 0);
  return {
    draw: (size, random) => distribution.sample(size, { seed: random.integer(2 ** 31) }),
    pdf,
    squaredIntegral: distribution.squaredIntegral(),
    errorOf(fit, mass = 1) {
      const estimate = toDistribution(fit);
      let total = 0;
      for (let x = -7; x < 7; x += STEP) total += (mass * estimate.pdf(x) - pdf(x)) ** 2;
      return total * STEP;
    },
  };
}
