// The integrals of a floored estimate in any number of columns, to about 1e-4. The estimate is f₀r, which is a normal
// mixture, plus a small excess (level − f₀)₊ r, which is taken from quasi-random points.
import { logSumExp, sum } from "@x/core";
import { evenNormals } from "../distribution/even-points.js";
import { lazy } from "../distribution/law.js";
import { multinormalLaw } from "../distribution/multinormal-mixture.js";
import type { NormalGroup } from "../distribution/normal-group.js";
import { floorExcess, type Kernels, logHeight, scaledGroup } from "./joint-product.js";
import type { FlooredIntegrals } from "./plane-integrals.js";

const PARTICLES = 60_000;
/** For a marginal, each point of the excess is blurred by this share of the kernel's variance. */
const PARTICLE_VARIANCE = 0.02;

/** `kernels` is r, scaled to a mass of 1, and `products` is f₀r in units of the mass of level × r. */
export function sampledIntegrals(
  start: readonly NormalGroup[],
  logLevel: number,
  kernels: NormalGroup,
  products: readonly Kernels[],
  knownLogMass: number | undefined,
): FlooredIntegrals {
  const { dimension: d } = kernels;
  const logProductMass = logSumExp(products.map(({ logWeights }) => logSumExp(logWeights)));
  const excess = lazy(() => floorExcess(start, logLevel, kernels, evenNormals(d, PARTICLES)));
  const logMass = lazy(() => knownLogMass ?? logSumExp([logProductMass, Math.log(sum(excess().weights))]));
  const above = lazy(() => products.flatMap((part) => scaledGroup(part, logMass())));
  const aboveLaw = lazy(() => (above().length > 0 ? multinormalLaw(above()) : undefined));
  const shares = lazy(() => {
    const { weights } = excess();
    const factor = Math.max(0, -Math.expm1(logProductMass - logMass())) / sum(weights);
    return weights.map((weight) => weight * factor || 0);
  });
  const particle = (k: number): Float64Array => excess().points.subarray(k * d, (k + 1) * d);
  const blurredBy = (share: number): ReturnType<typeof multinormalLaw> => {
    const covariance = kernels.covariance.map((value) => value * share);
    const blurred = scaledGroup({ centres: excess().points, logWeights: shares().map(Math.log), covariance }, 0);
    return multinormalLaw([...above(), ...blurred]);
  };
  const smooth = lazy(() => blurredBy(PARTICLE_VARIANCE));
  return {
    logMass,
    hasExactCdf: () => false,
    cdf: (point) =>
      (aboveLaw()?.cdf(point) ?? 0) + sum(shares().filter((_, k) => particle(k).every((x, j) => x <= point[j]))),
    moments: () => blurredBy(1e-12).moments(),
    marginal: (axes) => smooth().marginal(axes),
    squaredIntegral() {
      // Under the floor, f² exceeds the unfloored square by the excess times f (1 + f₀/level).
      const added = shares().map(
        (share, k) =>
          share && share * Math.exp(logHeight([kernels], particle(k)) - logMass()) * (1 + excess().ratios[k]),
      );
      return (aboveLaw()?.squaredIntegral() ?? 0) + sum(added);
    },
  };
}
