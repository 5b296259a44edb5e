import { cholesky, choleskyInverse } from "../linear/cholesky.js";
import { RandomStream } from "../random/stream.js";
import { ProfileFactor, profileOf } from "./profile.js";
import { OrthantProjector } from "./projection.js";
import { SupportCounter } from "./support.js";

/** Draws the number of positive coordinates in the projection of N(0, V) on the orthant. */
interface DimensionSampler {
  /** The multiplications in a draw, roughly. */
  readonly cost: number;
  draw(random: RandomStream): number;
}

const PILOT_DRAWS = 12;

/** Block pivoting factorises about this often. */
const FACTORISATIONS = 6;

/**
 * The cones of ordered tables leave few coordinates positive, or few at 0, and counting up those few is the faster way.
 * A pilot shows whether it is here, and that it agrees with the projector.
 */
export function dimensionSampler(covariance: Float64Array): DimensionSampler {
  const { correlation, starts } = profileOf(covariance);
  const order = starts.length;
  const root = new ProfileFactor(correlation, starts);
  root.choose(new Uint8Array(order).fill(1));
  const projector = new OrthantProjector(correlation);
  const [noise, z] = [new Float64Array(order), new Float64Array(order)];
  const drawing =
    (dimension: () => number) =>
    (random: RandomStream): number => {
      for (let i = 0; i < order; i++) noise[i] = random.normal();
      return dimension();
    };
  const pilot = (dimension: () => number): number[] =>
    Array.from({ length: PILOT_DRAWS }, (_, k) => drawing(dimension)(new RandomStream(0, k)));
  const byProjection = (): number => {
    root.multiply(noise, z);
    projector.project(z);
    return projector.multipliers().reduce((count, multiplier) => count + Number(multiplier === 0), 0);
  };

  const expected = pilot(byProjection);
  const mean = expected.reduce((total, dimension) => total + dimension) / PILOT_DRAWS;
  const cost = starts.reduce((total, start, i) => total + (FACTORISATIONS * (i - start + 1) ** 2) / 2, 0);
  const countingCost = (order * (Math.min(mean, order - mean) + 2) ** 2) / 2;
  const counting = countingCost < cost && (2 * mean < order ? countPositive : countHeld)(correlation, root, noise);
  if (!counting || pilot(counting).some((dimension, k) => dimension !== expected[k])) {
    return { cost, draw: drawing(byProjection) };
  }
  const byCounting = (): number => {
    const dimension = counting();
    return dimension < 0 ? byProjection() : dimension;
  };
  return { cost: countingCost, draw: drawing(byCounting) };
}

/** With z = L × noise, the projection minimises x′V⁻¹x/2 − x′V⁻¹z. */
function countPositive(correlation: Float64Array, root: ProfileFactor, noise: Float64Array): (() => number) | null {
  const factor = cholesky(correlation);
  if (!factor) return null;
  const { correlation: precision, scales } = profileOf(choleskyInverse(factor));
  const [counter, b] = [new SupportCounter(precision), new Float64Array(noise.length)];
  return () => {
    b.set(noise);
    root.backward(b);
    for (let i = 0; i < b.length; i++) b[i] *= scales[i];
    return counter.count(b);
  };
}

/** The multipliers of the coordinates held at 0 minimise y′Vy/2 + y′z. */
function countHeld(correlation: Float64Array, root: ProfileFactor, noise: Float64Array): () => number {
  const [counter, b] = [new SupportCounter(correlation), new Float64Array(noise.length)];
  return () => {
    root.multiply(noise, b);
    for (let i = 0; i < b.length; i++) b[i] = -b[i];
    const held = counter.count(b);
    return held < 0 ? held : b.length - held;
  };
}
