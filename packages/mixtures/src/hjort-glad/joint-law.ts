import { cholesky, logSumExp, sum, toArray, toRows } from "@x/core";
import { type JointLaw, type Law, lazy } from "../distribution/law.js";
import { multinormalLaw, peaksOf, terrainOf } from "../distribution/multinormal-mixture.js";
import { NormalGroup } from "../distribution/normal-group.js";
import { conditionalGroups, marginalGroups } from "../distribution/sections.js";
import type { StoredDistribution, StoredFields } from "../distribution/stored.js";
import type { MultinormalComponent } from "../mixture/components.js";
import { exactLogMass, floorExcess, type Kernels, logHeight, productsOf, scaledGroup } from "./joint-product.js";
import { correctedLaw } from "./law.js";
import { mixtureStart } from "./starts/densities.js";
import { floorAt } from "./starts/start.js";

export interface JointEstimate {
  /** One group for each component. */
  readonly start: readonly NormalGroup[];
  /** −∞ without a floor. */
  readonly logLevel: number;
  readonly kernels: Kernels;
}

/** Each point of the floor's excess is blurred by this share of the kernel's variance. */
const PARTICLE_VARIANCE = 0.03;

export function startGroups(components: readonly MultinormalComponent[]): NormalGroup[] {
  return components.map(
    ({ weight, mean, covariance }) =>
      new NormalGroup(Float64Array.of(weight), new Float64Array(mean), new Float64Array(covariance.flat())),
  );
}

export function storeJointEstimate({ start, logLevel, kernels }: JointEstimate): StoredDistribution {
  const d = start[0].dimension;
  return {
    formatVersion: 1,
    kind: "joint-hjort-glad",
    components: start.map(({ weights, centres, covariance }) => ({
      weight: weights[0],
      mean: toArray(centres),
      covariance: toRows(covariance, d),
    })),
    logFloor: logLevel > -Infinity ? logLevel : undefined,
    covariance: toRows(kernels.covariance, d),
    centres: toRows(kernels.centres, d),
    logWeights: toArray(kernels.logWeights),
  };
}

export function readJointEstimate(fields: StoredFields): JointLaw {
  const parts = fields.children("components");
  const d = Math.max(2, parts[0].numbers("mean").length);
  const covarianceOf = (holder: StoredFields): Float64Array => {
    const matrix = holder.numbers("covariance", [[d], [d]]);
    return cholesky(matrix, 0) ? matrix : holder.refuse("covariance", "positive definite");
  };
  const logWeights = fields.numbers("logWeights");
  return jointLaw({
    start: parts.map(
      (part) =>
        new NormalGroup(Float64Array.of(part.number("weight", 0)), part.numbers("mean", [[d]]), covarianceOf(part)),
    ),
    logLevel: fields.has("logFloor") ? fields.number("logFloor") : -Infinity,
    kernels: {
      centres: fields.numbers("centres", [[logWeights.length], [d]]),
      logWeights,
      covariance: covarianceOf(fields),
    },
  });
}

/**
 * max(f₀, level) r, normalised. Without a floor it is a normal mixture. With one, its density, draws, modes and
 * conditionals are exact, and its other integrals take the floor's small excess from a quasi-random sample.
 */
export function jointLaw({ start, logLevel, kernels }: JointEstimate): JointLaw & { readonly logMass: number } {
  const products = productsOf(start, kernels);
  const logProductMass = logSumExp(products.map(({ logWeights }) => logSumExp(logWeights)));
  if (logLevel === -Infinity) {
    return {
      ...multinormalLaw(products.flatMap((part) => scaledGroup(part, logProductMass))),
      logMass: logProductMass,
    };
  }
  const { dimension } = start[0];
  const logKernelMass = logSumExp(kernels.logWeights) + logLevel;
  const unit = Math.max(logProductMass, logKernelMass);
  const excess = lazy(() => floorExcess(start, logLevel, scaledGroup(kernels, logKernelMass - logLevel)[0]));
  const logMass =
    exactLogMass(start, logLevel, kernels) ??
    unit + Math.log(Math.exp(logProductMass - unit) + Math.exp(logKernelMass - unit) * sum(excess().weights));
  // Where the start is above its floor the density is the sum of `above`, and elsewhere that of `below`.
  const above = products.flatMap((part) => scaledGroup(part, logMass));
  const below = scaledGroup(kernels, logMass - logLevel);
  const sideAt = (point: ArrayLike<number>): NormalGroup[] =>
    below.length === 0 || (above.length > 0 && logHeight(start, point) > logLevel) ? above : below;
  const logPdf = (point: ArrayLike<number>): number => logHeight(sideAt(point), point);
  const envelope = multinormalLaw([...above, ...below]);
  const excessShares = lazy(() => {
    const { weights } = excess();
    const factor = Math.max(0, -Math.expm1(logProductMass - logMass)) / sum(weights);
    return weights.map((weight) => weight * factor || 0);
  });
  const smooth = lazy(() => {
    const covariance = kernels.covariance.map((value) => value * PARTICLE_VARIANCE);
    return multinormalLaw([
      ...above,
      ...scaledGroup({ centres: excess().points, logWeights: excessShares().map(Math.log), covariance }, 0),
    ]);
  });

  return {
    dimension,
    logMass,
    logPdf,
    pdf: (point) => Math.exp(logPdf(point)),
    cdf: (point) => smooth().cdf(point),
    hasExactCdf: () => true,
    moments: () => smooth().moments(),
    marginal: (axes) => smooth().marginal(axes),
    draw(random) {
      for (;;) {
        const point = envelope.draw(random);
        const ratio = Math.exp(-Math.abs(logHeight(start, point) - logLevel));
        if (random.uniform() * (1 + ratio) < 1) return point;
      }
    },
    squaredIntegral() {
      // Under the floor, f² exceeds the unfloored square by the excess times f (1 + f₀/level).
      const { points, logStart } = excess();
      const added = excessShares().map((share, k) =>
        share > 0
          ? share *
            Math.exp(logHeight(below, points.subarray(k * dimension, (k + 1) * dimension))) *
            (1 + Math.exp(logStart[k] - logLevel))
          : 0,
      );
      return (above.length > 0 ? multinormalLaw(above).squaredIntegral() : 0) + sum(added);
    },
    peaks: () =>
      peaksOf(below.length > 0 ? below : above, (point, tolerance) => terrainOf(sideAt(point), point, tolerance)),
    conditional: (given) => sectionOf({ start, logLevel }, below, given),
    surface(x, y) {
      const [high, low] = [above, below].map((groups) =>
        groups.length > 0 ? multinormalLaw(groups).surface?.(x, y) : undefined,
      );
      return x.map((_, i) => y.map((__, j) => Math.max(high?.[i][j] ?? 0, low?.[i][j] ?? 0)));
    },
  };
}

/** With some coordinates fixed, the estimate has the same form in the others. */
function sectionOf(
  { start, logLevel }: Omit<JointEstimate, "kernels">,
  terms: readonly NormalGroup[],
  given: readonly (number | null)[],
): Law | JointLaw {
  const fixed = given.flatMap((value, j) => (value === null ? [] : j));
  const level =
    logLevel -
    logHeight(
      marginalGroups(start, fixed),
      fixed.map((j) => given[j] ?? 0),
    );
  const { groups } = conditionalGroups(start, given);
  const [{ centres, weights, covariance, dimension }] = conditionalGroups(terms, given).groups;
  // A level far above the start's peak gives the same law as one just above it, and keeps the weights in range.
  const capped = Math.min(level, logSumExp(groups.map((group) => group.logPeak)) + 1);
  const logWeights = weights.map((weight) => Math.log(weight) - capped);
  if (dimension > 1) return jointLaw({ start: groups, logLevel: capped, kernels: { centres, logWeights, covariance } });
  const line = mixtureStart(
    groups.map((group) => ({ weight: group.weights[0], mean: group.centres[0], sd: group.factor[0] })),
  );
  const atoms = { values: centres, logWeights };
  return correctedLaw({
    start: line,
    floor: floorAt(line, capped),
    atoms,
    bandwidth: Math.sqrt(covariance[0]),
    kernel: "gaussian",
  });
}
