import { logSumExp } from "@x/core";
import { type Law, lazy } from "../distribution/law.js";
import type { KernelLaw } from "../distribution/normal-mixture.js";
import { integratedLaw } from "../distribution/quadrature.js";
import { numericDerivative } from "../distribution/shape.js";
import { GAUSSIAN_SPAN, risingDistinct } from "../kernel/kernel-sum.js";
import { GAUSSIAN } from "../kernel/kernels.js";

export const BOUNDARIES = ["reflect", "transform", "linear"] as const;

/** How an estimate is kept within its bounds. */
export type Boundary = (typeof BOUNDARIES)[number];

/** The lower and the upper bound, of which one may be infinite. */
export type Support = readonly [number, number];

/** The knots that lie within a support, with its finite ends. */
function knotsWithin(knots: ArrayLike<number>, [lower, upper]: Support): Float64Array {
  const inside = Array.from(knots).filter((x) => x > lower && x < upper);
  const eighths = upper - lower < Infinity ? [1, 2, 3, 4, 5, 6, 7].map((k) => lower + (k * (upper - lower)) / 8) : [];
  return risingDistinct([...inside, ...(inside.length < 8 ? eighths : []), ...[lower, upper].filter(Number.isFinite)]);
}

/** A point and its mirror images, as far as a kernel of this reach matters. Those at odd positions are reversed. */
export function mirrorImages(x: number, [lower, upper]: Support, reach: number): number[] {
  const period = 2 * (upper - lower);
  const reversed = lower > -Infinity ? lower - (x - lower) : upper + (upper - x);
  if (period === Infinity) return lower === -Infinity && upper === Infinity ? [x] : [x, reversed];
  const images = [x, reversed];
  for (let k = 1; k <= Math.ceil(reach / period); k++) {
    images.push(x + k * period, reversed + k * period, x - k * period, reversed - k * period);
  }
  return images;
}

/** The law of a draw that bounces off the bounds until it lies between them (Schuster 1985). */
export function reflectedLaw(base: KernelLaw, support: Support, widest: number): Law {
  const [lower, upper] = support;
  const { kernel } = base.terms;
  const imagesOf = (x: number): number[] => mirrorImages(x, support, widest * Math.min(kernel.reach, 9));
  const fold = (x: number): number => {
    const period = 2 * (upper - lower);
    if (x >= lower && x <= upper) return x;
    if (period === Infinity) return imagesOf(x)[1];
    const phase = Math.abs(x - lower) % period;
    return Math.min(upper, lower + Math.min(phase, period - phase));
  };
  const pdf = (x: number): number => imagesOf(x).reduce((total, image) => total + base.pdf(image), 0);
  const massBetween = (a: number, b: number): number => {
    const [from, to] = a < b ? [a, b] : [b, a];
    const [below, above] = [from === -Infinity ? 0 : base.cdf(from), to === Infinity ? 0 : base.survival(to)];
    if (from === -Infinity || to === Infinity) return to === Infinity ? base.survival(from) : base.cdf(to);
    return below < above ? base.cdf(to) - below : base.survival(from) - above;
  };
  const massTo = (x: number, end: number): number => {
    // So near a bound, a difference of tails would cancel.
    if (Math.abs(x - end) < 1e-7 * widest) return Math.abs(x - end) * pdf((x + end) / 2);
    const ends = imagesOf(end);
    return imagesOf(x).reduce((total, image, k) => total + massBetween(image, ends[k]), 0);
  };
  return {
    support,
    pdf,
    logPdf: (x) => logSumExp(imagesOf(x).map(base.logPdf)),
    cdf: (x) => massTo(x, lower),
    survival: (x) => massTo(x, upper),
    derivative(x, order) {
      const terms = imagesOf(x).map(
        (image, k) => (order === 1 && k % 2 === 1 ? -1 : 1) * base.derivative(image, order),
      );
      const total = terms.reduce((a, b) => a + b);
      return Math.abs(total) > 1e-13 * terms.reduce((size, term) => size + Math.abs(term), 0) ? total : 0;
    },
    knots: lazy(() => knotsWithin(kernel === GAUSSIAN ? base.knots() : base.knots().map(fold), support)),
    draw: (random) => fold(base.draw(random)),
  };
}

/** log(x − lower), −log(upper − x) or the logit: the sum of the terms whose bound is finite. */
export function toUnbounded(x: number, [lower, upper]: Support): number {
  return (lower > -Infinity ? Math.log(x - lower) : 0) - (upper < Infinity ? Math.log(upper - x) : 0);
}

function toBounded(y: number, [lower, upper]: Support): number {
  if (upper === Infinity) return lower + Math.exp(y);
  if (lower === -Infinity) return upper - Math.exp(-y);
  return y < 0 ? lower + (upper - lower) / (1 + Math.exp(-y)) : upper - (upper - lower) / (1 + Math.exp(y));
}

/** The law of x, where `base` is that of its transform. */
export function transformedLaw(base: KernelLaw, support: Support, widest: number): Law {
  const [lower, upper] = support;
  const inside =
    (f: (y: number, x: number) => number, atBound: number) =>
    (x: number): number =>
      x > lower && x < upper ? f(toUnbounded(x, support), x) : atBound;
  const jacobian = (x: number): number => 1 / (x - lower) + 1 / (upper - x);
  const derivative = (y: number, x: number, order: 1 | 2): number => {
    const height = base.pdf(y);
    if (height === 0) return 0;
    const [a, b] = [1 / (x - lower), 1 / (upper - x)];
    const [first, second, third] = [a + b, b * b - a * a, 2 * (a ** 3 + b ** 3)];
    if (order === 1) return base.derivative(y, 1) * first ** 2 + height * second;
    return base.derivative(y, 2) * first ** 3 + 3 * base.derivative(y, 1) * first * second + height * third;
  };
  const knots = (): Float64Array => {
    const own = base.knots();
    // The Jacobian and the powers of x in the moments move mass outward by up to 2h².
    const further = Array.from({ length: Math.min(300, Math.ceil(6 * widest)) }, (_, k) => ((k + 1) * widest) / 3);
    const all = [...own, ...further.flatMap((gap) => [own[0] - gap, own[own.length - 1] + gap])];
    const places = all.map((y) => toBounded(y, support));
    return risingDistinct(places.filter((x) => x - lower > 1e-100 && upper - x > 1e-100 && Math.abs(x) < 1e150));
  };
  return {
    support,
    pdf: inside((y, x) => base.pdf(y) && base.pdf(y) * jacobian(x), 0),
    logPdf: inside((y, x) => base.logPdf(y) + Math.log(Math.min(jacobian(x), Number.MAX_VALUE)), -Infinity),
    cdf: inside(base.cdf, 0),
    survival: inside(base.survival, 0),
    derivative: (x, order) => inside((y) => derivative(y, x, order), 0)(x),
    knots: lazy(knots),
    draw: (random) => toBounded(base.draw(random), support),
  };
}

/**
 * The estimate f̄ exp(f̃/f̄ − 1) of Jones and Foster (1996), normalised. In f̄ each kernel is rescaled to its mass
 * within the bounds, and f̃ uses the local linear boundary kernel.
 */
export function linearBoundaryLaw(base: KernelLaw, support: Support, widest: number, narrowest: number): Law {
  const [lower, upper] = support;
  const { terms } = base;
  const { kernel } = terms;
  const [height] = kernel.derivatives;
  const isInterior = (x: number): boolean =>
    Math.min(x - lower, upper - x) > widest * Math.min(kernel.reach, GAUSSIAN_SPAN + 2);
  /** The kernel's moments of order 0, 1 and 2 over the u = (x − datum)/h that the bounds allow. */
  const momentsAt = (x: number): ((width: number) => readonly number[]) => {
    let [known, moments] = [0, [1, 0, 1]];
    return (width) => {
      if (width === known) return moments;
      const [p, q] = [(x - lower) / width, (upper - x) / width];
      const [above, below] = [kernel.upperMoments(p), kernel.upperMoments(q)];
      [known, moments] = [width, [1 - kernel.upper(p) - kernel.upper(q), below[0] - above[0], 1 - above[1] - below[1]]];
      return moments;
    };
  };
  const tilt = ([a0, a1, a2]: readonly number[], u: number): number => (a2 - a1 * u) / (a0 * a2 - a1 * a1);
  const logCurve = (x: number): number => {
    if (isInterior(x)) return base.logPdf(x);
    const moments = momentsAt(x);
    const rescaled = terms.shaped(x, (u, width) => height(u) / moments(width)[0]);
    if (rescaled > 1e-250) {
      return Math.log(rescaled) + terms.shaped(x, (u, width) => height(u) * tilt(moments(width), u)) / rescaled - 1;
    }
    if (kernel !== GAUSSIAN) return -Infinity;
    // Where the sums underflow, the mean of u is read from the slope of the log.
    const u = base.logPdf(x - widest / 2) - base.logPdf(x + widest / 2);
    const [a0] = moments(widest);
    return base.logPdf(x) - Math.log(a0) + a0 * tilt(moments(widest), u) - 1;
  };
  const reach = Math.min(kernel.reach, GAUSSIAN_SPAN) * narrowest;
  const law = integratedLaw(
    (x) => Math.exp(logCurve(x)),
    knotsWithin([...base.knots(), lower + reach, upper - reach], support),
    support,
  );
  return {
    ...law,
    logPdf: (x) => logCurve(x) - Math.log(law.mass),
    derivative: (x, order) =>
      isInterior(x)
        ? base.derivative(x, order) / law.mass
        : numericDerivative(law, x, order, Math.min(narrowest, upper - lower)),
  };
}
