import { dot, RandomStream, sampleQuantiles, sortTogether, sum } from "@x/core";
import { diagonalise, diagonalsOf, identities, sumBlocks } from "../em/blocks.js";
import { emptyStatistics, type Setting, type Statistics } from "../em/state.js";

const SEEDED_STARTS = 10;

/** Starts from partitions of the rows: equal slices along the first principal axis, and k-means++, seeded anew in each round. */
export function partitionStarts(setting: Setting, count: number, seed: number, round: number = 0): Statistics[] {
  const { dimension: d, values } = setting.points;
  const sds = sdsOf(setting);
  // The working scale is centred on the medians, so 0 is a fair stand-in for a gap.
  const scores = values.map((value, cell) => value / sds[cell % d] || 0);
  const partitions = [slice(setting, scores, count)];
  const seededCount = count > 1 || setting.logSides ? SEEDED_STARTS : 0;
  for (let s = 0; s < seededCount; s++) {
    const classes = kMeans(
      setting,
      scores,
      count,
      s,
      new RandomStream(seed, -1 - (1000 * round + count) * SEEDED_STARTS - s),
    );
    partitions.push(classes);
  }
  const seen = new Set<string>();
  return partitions
    .map((classes) => summarise(setting, classes, count))
    .filter(({ means }) => seen.size < seen.add(means.toSorted().join()).size);
}

/** Starts with one more component: each in turn is cut across its longest axis, and into a core and a halo. */
export function splitStarts(setting: Setting, smaller: Statistics, withHalos: boolean): Statistics[] {
  const d = setting.points.dimension;
  const count = smaller.means.length / d;
  const split = (k: number, shift: Float64Array, factors: readonly number[]): Statistics => {
    const { sizes, means, scatters } = emptyStatistics(setting, count + 1);
    sizes.set(smaller.sizes.subarray(0, count));
    sizes.set(smaller.sizes.subarray(count), count + 1);
    means.set(smaller.means);
    scatters.set(smaller.scatters);
    [k, count].forEach((to, side) => {
      sizes[to] = smaller.sizes[k] / 2;
      for (let a = 0; a < d; a++) {
        means[to * d + a] = smaller.means[k * d + a] + (side ? shift[a] : -shift[a]);
        for (let b = 0; b < d; b++) {
          const whole = smaller.scatters[(k * d + a) * d + b];
          scatters[(to * d + a) * d + b] = (factors[side] * whole) / 2 - sizes[to] * shift[a] * shift[b];
        }
      }
    });
    return { sizes, means, scatters };
  };
  const sds = sdsOf(setting);
  return Array.from({ length: count }, (_, k) => {
    const { axis, variance } = longestAxis(smaller.scatters.subarray(k * d * d, (k + 1) * d * d), sds);
    // The halves of a normal have their means 0.8 standard deviations out.
    const shift = axis.map((entry, a) => 0.8 * entry * sds[a] * Math.sqrt(variance / smaller.sizes[k]));
    return [split(k, shift, [1, 1]), ...(withHalos ? [split(k, new Float64Array(d), [0.3, 1.7])] : [])];
  }).flat();
}

function sdsOf({ yardstick, points }: Setting): Float64Array {
  return diagonalsOf(yardstick, points.dimension).map(Math.sqrt);
}

/** The first principal axis of a scatter, on standardised columns. */
function longestAxis(scatter: Float64Array, sds: Float64Array): { axis: Float64Array; variance: number } {
  const d = sds.length;
  const axes = identities(1, d);
  const standardised = scatter.map((entry, i) => entry / (sds[Math.floor(i / d)] * sds[i % d]));
  const [variance] = diagonalise(standardised, axes, d);
  return { axis: axes.subarray(0, d), variance };
}

function slice(setting: Setting, scores: Float64Array, count: number): Int32Array {
  const { dimension: d, weights } = setting.points;
  const { axis } = longestAxis(setting.yardstick, sdsOf(setting));
  const keys = weights.map((_, i) => axis.reduce((total, entry, a) => total + entry * scores[i * d + a], 0));
  const order = weights.map((_, i) => i);
  sortTogether(keys, order);
  const classes = new Int32Array(weights.length);
  const total = sum(weights);
  let below = 0;
  for (const row of order) {
    classes[row] = Math.min(count - 1, Math.floor((count * (below + weights[row] / 2)) / total));
    below += weights[row];
  }
  return classes;
}

/**
 * k-means++ (Arthur and Vassilvitskii 2007). Few of Lloyd's steps follow, or the starts would all be alike. Known
 * labels seed their own centres. With noise, far rows start as noise, and half the seedings do not seek them out.
 */
function kMeans(setting: Setting, scores: Float64Array, count: number, turn: number, random: RandomStream): Int32Array {
  const { dimension: d, weights, labels } = setting.points;
  const classes = new Int32Array(weights.length);
  const distances = new Float64Array(weights.length).fill(Infinity);
  const claim = (k: number, centres: Float64Array, at: number): void => {
    for (let i = 0; i < weights.length; i++) {
      let square = 0;
      for (let a = 0; a < d; a++) {
        const gap = scores[i * d + a] - centres[at + a];
        square += gap * gap;
      }
      if (square < distances[i]) {
        distances[i] = square;
        classes[i] = k;
      }
    }
  };
  const known = labels && centresOf(scores, weights, labels, count);
  for (let k = 0; k < count; k++) {
    if (known && !Number.isNaN(known[k * d])) claim(k, known, k * d);
    else {
      const isPlain = k === 0 || (setting.logSides && turn % 2 === 0);
      const row = drawRow(weights, isPlain ? undefined : distances, random);
      if (row >= 0) claim(k, scores, d * row);
    }
  }
  for (let step = 0; ; step++) {
    if (setting.logSides) {
      const limit = 12 * sampleQuantiles(distances, [turn % 4 === 2 ? 0.25 : 0.5])[0];
      for (let i = 0; i < classes.length; i++) if (distances[i] > limit) classes[i] = count;
    }
    if (step >= 2 * (turn % 3)) return classes;
    const centres = centresOf(scores, weights, classes, count);
    distances.fill(Infinity);
    for (let k = 0; k < count; k++) claim(k, centres, k * d);
  }
}

/** A row with a chance in proportion to its weight times its factor, or −1 if all are 0. */
function drawRow(weights: Float64Array, factors: Float64Array | undefined, random: RandomStream): number {
  let left = random.uniform() * (factors ? dot(weights, factors) : sum(weights));
  if (!(left > 0)) return -1;
  let row = 0;
  for (; row < weights.length - 1; row++) {
    left -= factors ? weights[row] * factors[row] : weights[row];
    if (left <= 0) break;
  }
  return row;
}

/** The mean of each class below `count`; NaN for an empty one. */
function centresOf(values: Float64Array, weights: Float64Array, classes: Int32Array, count: number): Float64Array {
  const d = values.length / weights.length;
  const [centres, sizes] = [new Float64Array(count * d), new Float64Array(count)];
  for (let i = 0; i < weights.length; i++) {
    const k = classes[i];
    if (k < 0 || k >= count) continue;
    sizes[k] += weights[i];
    for (let a = 0; a < d; a++) centres[k * d + a] += weights[i] * (values[i * d + a] || 0);
  }
  return centres.map((total, cell) => total / sizes[Math.floor(cell / d)]);
}

/** The statistics of a partition. Each class gets one row's worth of the pooled scatter, so that a small one can start. */
function summarise(setting: Setting, classes: Int32Array, count: number): Statistics {
  const { dimension: d, values, weights, labels } = setting.points;
  if (labels) classes = classes.map((k, i) => (labels[i] >= 0 ? labels[i] : k));
  const { sizes, scatters } = emptyStatistics(setting, count);
  const means = centresOf(values, weights, classes, count);
  const residual = new Float64Array(d);
  for (let i = 0; i < weights.length; i++) {
    const k = classes[i];
    sizes[k] += weights[i];
    for (let a = 0; a < d && k < count; a++) {
      residual[a] = values[i * d + a] - means[k * d + a] || 0;
      for (let b = 0; b <= a; b++) scatters[(k * d + a) * d + b] += weights[i] * residual[a] * residual[b];
    }
  }
  const total = sum(sizes);
  const pooled = sumBlocks(scatters, d * d, () => 1 / total);
  for (let row = 0; row < count * d; row++) {
    for (let a = row % d, b = 0; b <= a; b++) {
      scatters[row * d + b] += pooled[a * d + b];
      scatters[(row - a + b) * d + a] = scatters[row * d + b];
    }
  }
  if (setting.logSides) sizes[count] += total / 100;
  return { sizes, means, scatters };
}
