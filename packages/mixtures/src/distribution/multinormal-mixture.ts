import { categoricalSampler, cholesky, dot, RandomStream, shuffle, sum, toRows } from "@x/core";
import { CellIndex } from "../lattice/cell-index.js";
import { GaussianSums } from "../lattice/gaussian-sums.js";
import { addTerrains, climbFrom, type Landscape, type Terrain } from "./climb.js";
import { jointCdf } from "./joint-cdf.js";
import { type JointLaw, type Law, lazy } from "./law.js";
import { NormalGroup } from "./normal-group.js";
import { normalMixtureLaw } from "./normal-mixture.js";
import { paint } from "./paint.js";
import { conditionalGroups, marginalGroups } from "./sections.js";
import type { Noise, StoredFields } from "./stored.js";

type Box = Noise<Float64Array>;

/** Up to this many components, each centre starts a climb; above, one in each cube of `START_SPACING` sds. */
const FEW_COMPONENTS = 300;
const START_SPACING = 1;

export function readMultinormalMixture(fields: StoredFields): Law | JointLaw {
  const d = (fields.get("means") as { length?: number }[] | undefined)?.[0]?.length || 1;
  const box = fields.has("noise") ? fields.child("noise") : undefined;
  const noise = box && {
    weight: box.number("weight", -Number.MIN_VALUE),
    lower: box.numbers("lower", [[d]]),
    upper: box.numbers("upper", [[d]]),
  };
  if (noise?.upper.some((end, j) => end <= noise.lower[j])) box?.refuse("upper", "above the lower ends");
  const weights = fields.weights(-Infinity, noise?.weight, true);
  const means = fields.numbers("means", [[weights.length], [d]]);
  const covariances = fields.numbers("covariances", [[1, weights.length], [d], [d]]);
  const scales = fields.has("scales") ? fields.numbers("scales", [[weights.length]], 0) : undefined;
  const matrices = Array.from({ length: covariances.length / d / d }, (_, k) =>
    covariances.subarray(k * d * d, (k + 1) * d * d),
  );
  if (!matrices.every((matrix) => cholesky(matrix, 0))) fields.refuse("covariances", "positive definite matrices");
  if (scales && matrices.length > 1) fields.refuse("scales", "absent, unless the components share one covariance");
  if (weights.every((weight) => weight === 0)) fields.refuse("weights", "numbers that are not all 0");
  const kept = (values: Float64Array, width: number): Float64Array =>
    weights.includes(0) ? values.filter((_, k) => weights[Math.floor(k / width)] !== 0) : values;
  const groups =
    matrices.length === 1
      ? [new NormalGroup(kept(weights, 1), kept(means, d), matrices[0], scales && kept(scales, 1))]
      : matrices.flatMap((matrix, k) =>
          weights[k] === 0 ? [] : new NormalGroup(weights.subarray(k, k + 1), means.subarray(k * d, k * d + d), matrix),
        );
  return mixtureOfGroups(groups, noise && noise.weight > 0 ? noise : undefined);
}

/** The law of some groups of components. Only a lone group may have scales. */
function mixtureOfGroups(groups: readonly NormalGroup[], noise?: Box): Law | JointLaw {
  if (groups[0].dimension > 1) return multinormalLaw(groups, noise);
  const gather = (pick: (group: NormalGroup) => Float64Array): Float64Array =>
    Float64Array.from(groups.flatMap((group) => Array.from(pick(group))));
  return normalMixtureLaw(
    gather((group) => group.weights),
    gather((group) => group.centres),
    gather(({ weights, scales, factor }) => weights.map((_, i) => factor[0] * (scales?.[i] ?? 1))),
    noise && { weight: noise.weight, lower: noise.lower[0], upper: noise.upper[0] },
  );
}

/** The same where there are two or more dimensions. */
export function multinormalLaw(groups: readonly NormalGroup[], noise?: Box): JointLaw {
  const { dimension } = groups[0];
  const weights =
    groups.length === 1 ? groups[0].weights : Float64Array.from(groups.flatMap((group) => [...group.weights]));
  const isSigned = weights.some((weight) => weight < 0);
  const evaluate = (point: ArrayLike<number>): { shift: number; value: number } => {
    const parts = groups.map((group) => group.at(point));
    if (noise) parts.push({ shift: logBoxHeight(noise, Array.from(point)), value: 1 });
    const shift = parts.reduce((most, part) => Math.max(most, part.shift), -Number.MAX_VALUE);
    return { shift, value: parts.reduce((total, part) => total + part.value * Math.exp(part.shift - shift), 0) };
  };
  const pdf = (point: ArrayLike<number>): number => {
    const { shift, value } = evaluate(point);
    return value * Math.exp(shift);
  };
  const { below: massBelow, isExact } = jointCdf(groups);
  const choose = lazy(() => categoricalSampler([...weights.map(Math.abs), noise?.weight ?? 0]));
  const unsigned = lazy(() =>
    multinormalLaw(groups.map((g) => new NormalGroup(g.weights.map(Math.abs), g.centres, g.covariance, g.scales))),
  );

  return {
    dimension,
    pdf,
    logPdf(point) {
      const { shift, value } = evaluate(point);
      return shift + Math.log(Math.max(0, value));
    },
    cdf(point) {
      const mass = massBelow(point);
      if (!noise) return mass;
      const share = (j: number): number => (point[j] - noise.lower[j]) / (noise.upper[j] - noise.lower[j]);
      return mass + noise.lower.reduce((total, _, j) => total * Math.max(0, Math.min(1, share(j))), noise.weight);
    },
    hasExactCdf: isExact,
    draw(random) {
      for (;;) {
        const i = choose()(random);
        if (noise && i === weights.length) {
          return Array.from(noise.lower, (end, j) => end + random.uniform() * (noise.upper[j] - end));
        }
        let [g, member] = [0, i];
        for (; member >= groups[g].weights.length; g++) member -= groups[g].weights.length;
        const point = groups[g].draw(member, random);
        if (!isSigned || random.uniform() * unsigned().pdf(point) < pdf(point)) return point;
      }
    },
    moments: () => momentsOf(groups, noise),
    squaredIntegral() {
      if (!noise) return squareOf(groups);
      const height = Math.exp(logBoxHeight(noise, Array.from(noise.lower)));
      return squareOf(groups) + height * (noise.weight + 2 * massInBox(groups, noise, massBelow));
    },
    peaks: () => peaksOf(groups, (point, tolerance) => terrainOf(groups, point, tolerance)),
    marginal: (axes) => mixtureOfGroups(marginalGroups(groups, axes), noise && boxOver(noise, axes, noise.weight)),
    conditional(given) {
      const free = given.flatMap((value, j) => (value === null ? j : []));
      const logNoise = noise ? logBoxHeight(noise, given) : -Infinity;
      const section = conditionalGroups(groups, given, logNoise);
      return mixtureOfGroups(
        section.groups,
        noise && section.rest > 0 ? boxOver(noise, free, section.rest) : undefined,
      );
    },
    surface(x, y) {
      const floor = (row: number, column: number): number =>
        noise ? Math.exp(logBoxHeight(noise, [x[row], y[column]])) : 0;
      const surface = x.map((_, row) => Float64Array.from(y, (__, column) => floor(row, column)));
      for (const group of groups) paint(group, x, y, surface);
      return surface.map((line) => Array.from(line));
    },
  };
}

/** The log density that the noise gives to the coordinates that are not `null`. */
function logBoxHeight({ weight, lower, upper }: Box, point: readonly (number | null)[]): number {
  const logFactor = (x: number, j: number): number =>
    x >= lower[j] && x <= upper[j] ? -Math.log(upper[j] - lower[j]) : -Infinity;
  return point.reduce<number>((total, x, j) => total + (x === null ? 0 : logFactor(x, j)), Math.log(weight));
}

function boxOver({ lower, upper }: Box, axes: readonly number[], weight: number): Box {
  return { weight, lower: Float64Array.from(axes, (j) => lower[j]), upper: Float64Array.from(axes, (j) => upper[j]) };
}

/** Exact in two dimensions. Above, the share of 20,000 fixed draws, which only scales the noise's small part of ∫f². */
function massInBox(groups: readonly NormalGroup[], box: Box, below: JointLaw["cdf"]): number {
  const { lower, upper } = box;
  if (lower.length === 2) {
    const corners = [upper, lower, [lower[0], upper[1]], [upper[0], lower[1]]].map((corner) => below(corner));
    return corners[0] + corners[1] - corners[2] - corners[3];
  }
  const [law, random, draws] = [multinormalLaw(groups), new RandomStream(), 20_000];
  let inside = 0;
  for (let i = 0; i < draws; i++) if (logBoxHeight(box, law.draw(random)) > -Infinity) inside++;
  return (sum(groups.map((group) => sum(group.weights))) * inside) / draws;
}

export function terrainOf(groups: readonly NormalGroup[], point: Float64Array, tolerance: number): Terrain {
  return addTerrains(groups.map((group) => group.terrain(point, tolerance)));
}

/** The peaks of a terrain that are reached from the centres of some groups. */
export function peaksOf(groups: readonly NormalGroup[], at: Landscape["at"]): ReturnType<JointLaw["peaks"]> {
  const isLarge = groups[0].weights.length > FEW_COMPONENTS;
  return climbFrom(startsOf(groups), { at, sphere: isLarge ? (point) => groups[0].sphere(point) : undefined });
}

function startsOf(groups: readonly NormalGroup[]): Float64Array[] {
  const starts = groups.flatMap((group) => {
    const { weights, sphered, scales, dimension: d } = group;
    const cubes = new CellIndex(d + 1);
    const cube = new Float64Array(d + 1);
    const isFirstInCube = (i: number): boolean => {
      cube[d] = scales ? Math.floor(Math.log2(scales[i])) : 0;
      for (let j = 0; j < d; j++) cube[j] = Math.floor(sphered[i * d + j] / START_SPACING / 2 ** cube[d]);
      return cubes.size === cubes.add(cube);
    };
    const chosen = [...weights.keys()].filter(
      (i) => weights[i] > 0 && (weights.length <= FEW_COMPONENTS || isFirstInCube(i)),
    );
    return chosen.map((i) => group.centre(i));
  });
  // If the search must stop early, scattered starts have reached the large peaks first.
  if (starts.length > 20) return shuffle(new RandomStream(), starts);
  // Components that cross can peak where neither has its centre.
  return [...starts, ...starts.flatMap((a, i) => starts.slice(0, i).map((b) => a.map((x, j) => (x + b[j]) / 2)))];
}

function momentsOf(groups: readonly NormalGroup[], noise?: Box): { mean: number[]; covariance: number[][] } {
  const d = groups[0].dimension;
  const parts = [...groups];
  if (noise) {
    const { weight, lower, upper } = noise;
    const variances = groups[0].covariance.map((_, k) => (k % (d + 1) ? 0 : (upper[k % d] - lower[k % d]) ** 2 / 12));
    const middle = lower.map((end, j) => (end + upper[j]) / 2);
    parts.push(new NormalGroup(Float64Array.of(weight), middle, variances));
  }
  const total = sum(parts.map((group) => sum(group.weights)));
  const average = (term: (group: NormalGroup, i: number) => number): number =>
    sum(parts.map((group) => sum(group.weights.map((weight, i) => weight * term(group, i))))) / total;
  const mean = Array.from(groups[0].centre(0), (x, j) => x + average(({ centres }, i) => centres[i * d + j] - x));
  const covariance = groups[0].covariance.map((_, k) => {
    const [a, b] = [Math.floor(k / d), k % d];
    return average(
      ({ centres, covariance, scales }, i) =>
        (centres[i * d + a] - mean[a]) * (centres[i * d + b] - mean[b]) + covariance[k] * (scales?.[i] ?? 1) ** 2,
    );
  });
  return { mean, covariance: toRows(covariance, d) };
}

/** ∫f², from ∫φ(x; a, A) φ(x; b, B) dx = φ(a; b, A + B). */
function squareOf(groups: readonly NormalGroup[]): number {
  if (groups.length > 1) {
    const overlap = (a: NormalGroup, b: NormalGroup): number => {
      const both = a.covariance.map((value, k) => value + b.covariance[k]);
      const wide = new NormalGroup(a.weights, a.centres, both);
      const heights = b.weights.map((_, i) => {
        const { shift, value } = wide.at(b.centre(i));
        return value * Math.exp(shift);
      });
      return dot(b.weights, heights);
    };
    return sum(groups.flatMap((a) => groups.map((b) => overlap(a, b))));
  }
  const [{ weights, sphered, scales, logPeak, dimension: d }] = groups;
  if (!scales) {
    const points = sphered.map((z) => z * Math.SQRT1_2);
    return Math.exp(logPeak - (d / 2) * Math.LN2) * dot(weights, new GaussianSums(points, d, weights).atEach(points));
  }
  let total = 0;
  for (let a = 0; a < weights.length; a++) {
    for (let b = 0; b <= a; b++) {
      const variance = scales[a] ** 2 + scales[b] ** 2;
      let square = 0;
      for (let j = 0; j < d; j++) square += (sphered[a * d + j] - sphered[b * d + j]) ** 2;
      if (square > 80 * variance) continue;
      total +=
        (a === b ? 1 : 2) * weights[a] * weights[b] * Math.exp(-0.5 * (square / variance + d * Math.log(variance)));
    }
  }
  return Math.exp(logPeak) * total;
}
