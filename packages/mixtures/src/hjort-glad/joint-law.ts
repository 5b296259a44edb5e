import { cholesky, logSumExp, subMatrix, toArray, toRows } from "@x/core";
import { type JointLaw, type Law, lazy } from "../distribution/law.js";
import { multinormalLaw, peaksOf, terrainOf } from "../distribution/multinormal-mixture.js";
import { NormalGroup } from "../distribution/normal-group.js";
import { conditionalGroups, marginalGroups } from "../distribution/sections.js";
import type { StoredDistribution, StoredFields } from "../distribution/stored.js";
import { exactLogMass, type Kernels, logHeight, productsOf, scaledGroup } from "./joint-product.js";
import { correctedLaw } from "./law.js";
import { planeIntegrals } from "./plane-integrals.js";
import { sampledIntegrals } from "./sampled-integrals.js";
import { mixtureStart } from "./starts/densities.js";
import { floorAt } from "./starts/start.js";

export interface JointEstimate {
  /** One group for each component. */
  readonly start: readonly NormalGroup[];
  /** −∞ without a floor. */
  readonly logLevel: number;
  readonly kernels: Kernels;
}

interface CorrectedJointLaw extends JointLaw {
  /** That of the raw estimate. */
  readonly logMass: number;
  readonly hasExactMass: boolean;
  /** Whether its marginals and moments come from quasi-random points. */
  readonly isSampled: boolean;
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
 * conditionals are exact, and so in a plane are its other integrals.
 */
export function jointLaw(estimate: JointEstimate): CorrectedJointLaw {
  const { start, logLevel, kernels } = estimate;
  const products = productsOf(start, kernels);
  if (logLevel === -Infinity) {
    const logMass = logSumExp(products.map(({ logWeights }) => logSumExp(logWeights)));
    const law = multinormalLaw(products.flatMap((part) => scaledGroup(part, logMass)));
    return { ...law, logMass, isSampled: false, hasExactMass: true };
  }
  const { dimension } = start[0];
  const unit = logSumExp(kernels.logWeights) + logLevel;
  const [scaled] = scaledGroup(kernels, unit - logLevel);
  const known = exactLogMass(start, logLevel, kernels);
  const plane = dimension === 2 ? planeIntegrals(start, logLevel, scaled) : undefined;
  const inUnits = (part: Kernels): Kernels => ({ ...part, logWeights: part.logWeights.map((log) => log - unit) });
  const integrals =
    plane ??
    sampledIntegrals(start, logLevel, scaled, products.map(inUnits), known === undefined ? known : known - unit);
  const logMass = known ?? unit + integrals.logMass();
  // Where the start is above its floor the density is the sum of `above`, and elsewhere that of `below`.
  const above = products.flatMap((part) => scaledGroup(part, logMass));
  const below = scaledGroup(kernels, logMass - logLevel);
  const sideAt = (point: ArrayLike<number>): NormalGroup[] =>
    below.length === 0 || (above.length > 0 && logHeight(start, point) > logLevel) ? above : below;
  const logPdf = (point: ArrayLike<number>): number => logHeight(sideAt(point), point);
  const envelope = lazy(() => multinormalLaw([...above, ...below]));
  const reordered = (axes: readonly number[]): JointLaw => {
    const centres = subMatrix(kernels.centres, dimension, null, axes);
    const covariance = subMatrix(kernels.covariance, dimension, axes, axes);
    return jointLaw({ start: marginalGroups(start, axes), logLevel, kernels: { ...kernels, centres, covariance } });
  };

  return {
    ...integrals,
    dimension,
    logMass,
    isSampled: !plane,
    hasExactMass: known !== undefined || !!plane,
    logPdf,
    pdf: (point) => Math.exp(logPdf(point)),
    marginal: (axes) => (axes.length === dimension ? reordered(axes) : integrals.marginal(axes)),
    draw(random) {
      for (;;) {
        const point = envelope().draw(random);
        const ratio = Math.exp(-Math.abs(logHeight(start, point) - logLevel));
        if (random.uniform() * (1 + ratio) < 1) return point;
      }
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
