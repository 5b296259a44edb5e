import { categoricalSampler, findRoot, logSumExp, mean, normalDensity, sum } from "@x/core";
import { KernelSum, risingDistinct } from "../kernel/kernel-sum.js";
import { GAUSSIAN, type Kernel } from "../kernel/kernels.js";
import { type Law, lazy } from "./law.js";
import { integratedLaw } from "./quadrature.js";
import { quantileOf } from "./quantile.js";
import type { Noise, StoredFields } from "./stored.js";

/** With more terms than this, quadrature is cheaper than the sum over pairs. */
const MOST_PAIRED_TERMS = 200;

export function readNormalMixture(fields: StoredFields): Law {
  const box = fields.has("noise") ? fields.child("noise") : undefined;
  const noise = box && {
    weight: box.number("weight", -Number.MIN_VALUE),
    lower: box.number("lower"),
    upper: box.number("upper", box.number("lower")),
  };
  const weights = fields.weights(-Infinity, noise?.weight, true);
  const means = fields.numbers("means", [[weights.length]]);
  return normalMixtureLaw(weights, means, fields.numbers("sds", [[1, weights.length]], 0), noise);
}

/** `sds` has one entry a component, or one for all. */
export function normalMixtureLaw(
  weights: Float64Array,
  means: Float64Array,
  sds: Float64Array,
  noise?: Noise<number>,
): Law {
  const law = kernelMixtureLaw(weights, means, sds, GAUSSIAN);
  if (noise && noise.weight > 0) return withNoise(law, sum(weights), noise);
  return weights.some((weight) => weight < 0) || Math.abs(sum(weights) - 1) > 1e-9 ? withPositivePart(law) : law;
}

/** The law Σ w_i K((x − c_i)/h_i)/h_i on the whole line. `widths` has one entry a term, or one for all. */
export function kernelMixtureLaw(
  weights: Float64Array,
  centres: Float64Array,
  widths: Float64Array,
  kernel: Kernel,
): Required<Omit<Law, "quantile" | "turningPoints" | "squaredIntegral" | "isSigned">> &
  Law & { readonly terms: KernelSum } {
  const widthOf = (i: number): number => widths[widths.length === 1 ? 0 : i];
  const terms = new KernelSum(centres, weights, widths.length === 1 ? widths[0] : widths, kernel);
  const choose = lazy(() => categoricalSampler(weights));
  const pairedSquare = (): number => {
    let total = 0;
    for (let i = 0; i < weights.length; i++) {
      for (let j = 0; j <= i; j++) {
        const sd = Math.sqrt(widthOf(i) ** 2 + widthOf(j) ** 2);
        total += ((i === j ? 1 : 2) * weights[i] * weights[j] * normalDensity((centres[i] - centres[j]) / sd)) / sd;
      }
    }
    return total;
  };
  return {
    terms,
    support: [-Infinity, Infinity],
    pdf: (x) => terms.value(x),
    logPdf: (x) => terms.logValue(x),
    derivative: (x, order) => terms.value(x, order),
    cdf: (x) => terms.tail(x, -1),
    survival: (x) => terms.tail(x, 1),
    knots: lazy(() => terms.knots()),
    draw(random) {
      const i = choose()(random);
      return centres[i] + widthOf(i) * kernel.draw(random);
    },
    moments() {
      const centre = mean(centres, weights);
      const squares = centres.map((c, i) => (c - centre) ** 2 + widthOf(i) ** 2);
      return { mean: centre, variance: mean(squares, weights) };
    },
    squaredIntegral: kernel === GAUSSIAN && weights.length <= MOST_PAIRED_TERMS ? pairedSquare : undefined,
  };
}

export type KernelLaw = ReturnType<typeof kernelMixtureLaw>;

function withNoise(law: KernelLaw, lawWeight: number, { weight, lower, upper }: Noise<number>): Law {
  const width = upper - lower;
  const height = (x: number): number => (x >= lower && x <= upper ? weight / width : 0);
  const share = (length: number): number => weight * Math.max(0, Math.min(1, length / width));
  return {
    support: law.support,
    pdf: (x) => law.pdf(x) + height(x),
    logPdf: (x) => logSumExp([law.logPdf(x), Math.log(height(x))]),
    derivative: law.derivative,
    cdf: (x) => law.cdf(x) + share(x - lower),
    survival: (x) => law.survival(x) + share(upper - x),
    knots: lazy(() => risingDistinct([...law.knots(), lower - 1e-12 * width, lower, upper, upper + 1e-12 * width])),
    draw: (random) =>
      random.uniform() * (weight + lawWeight) < weight ? lower + width * random.uniform() : law.draw(random),
  };
}

/** A signed curve, or one whose mass is not 1, has no quantiles or draws of its own, so they are those of its positive part, rescaled. */
export function withPositivePart(law: Law): Law {
  const positive = lazy(() => {
    const knots = law.knots();
    const signs = knots.map((x) => Math.sign(law.pdf(x)));
    const zeros = [...knots].flatMap((x, k) =>
      signs[k] * signs[k - 1] < 0 ? [findRoot(law.pdf, knots[k - 1], x, 1e-12 * (x - knots[k - 1]))] : [],
    );
    return integratedLaw((x) => Math.max(0, law.pdf(x)), risingDistinct([...knots, ...zeros]), law.support);
  });
  return {
    ...law,
    isSigned: true,
    quantile: (probability) => quantileOf(positive(), positive().knots(), probability),
    draw: (random) => positive().draw(random),
  };
}
