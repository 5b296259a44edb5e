/**
 * Sample quantiles of type 7 (Hyndman and Fan 1996), R's default, in linear time. The list must not be empty or hold
 * NaN, and is not changed.
 *
 * @example
 * sampleQuantiles([4, 1, 3, 2], [0.25, 0.5]); // => [1.75, 2.5]
 */
export function sampleQuantiles(values: ArrayLike<number>, probabilities: readonly number[]): number[] {
  const positions = probabilities.map((probability) => probability * (values.length - 1));
  const ranked = byRank(values, [...positions.map(Math.floor), ...positions.map(Math.ceil)]);
  return positions.map((position) => {
    const rank = Math.floor(position);
    const share = position - rank;
    const below = ranked(rank);
    const above = share > 0 ? ranked(rank + 1) : below;
    if (above === below || below === -Infinity) return below;
    return (1 - share) * below + share * above;
  });
}

/**
 * The values of the given ranks, where the smallest has rank 1, by selection (Hoare 1961). The list must not hold NaN,
 * and is not changed.
 *
 * @example
 * orderStatistics([40, 10, 30, 20], [1, 3]); // => [10, 30]
 */
export function orderStatistics(values: ArrayLike<number>, ranks: readonly number[]): number[] {
  const fromZero = ranks.map((rank) => rank - 1);
  return fromZero.map(byRank(values, fromZero));
}

const MOST_SELECTIONS = 16;
const LEAST_BUCKETED = 20_000;
const BUCKETS = 4096;

/** Looks up the values of these ranks, from 0. For many of them one sort is the quicker. */
function byRank(values: ArrayLike<number>, ranks: readonly number[]): (rank: number) => number {
  const isFew = ranks.length <= MOST_SELECTIONS;
  if (isFew && values.length >= LEAST_BUCKETED) {
    const { kept, places } = nearRanks(values instanceof Float64Array ? values : new Float64Array(values), ranks);
    return (rank) => select(kept, places[ranks.indexOf(rank)]);
  }
  const copy = new Float64Array(values);
  if (isFew) return (rank) => select(copy, rank);
  copy.sort();
  return (rank) => copy[rank];
}

/**
 * The values that share a bucket of a histogram with one of the ranks, and the ranks' places among them. Selection
 * mispredicts every other comparison, and these two passes hardly any.
 */
function nearRanks(values: Float64Array, ranks: readonly number[]): { kept: Float64Array; places: number[] } {
  const probe = new Float64Array(256).map((_, k) => values[Math.floor((k * values.length) / 256)]).sort();
  const [origin, span] = [probe[2], probe[253] - probe[2]];
  if (!(span > 1e-300 && span < Infinity)) return { kept: values.slice(), places: [...ranks] };
  const counts = countBuckets(values, origin, BUCKETS / span);
  const isWanted = new Uint8Array(BUCKETS);
  const places = [...ranks];
  let size = 0;
  for (let bucket = 0, below = 0; bucket < BUCKETS; below += counts[bucket++]) {
    for (let k = 0; k < ranks.length; k++) {
      if (ranks[k] < below || ranks[k] >= below + counts[bucket]) continue;
      isWanted[bucket] = 1;
      places[k] += size - below;
    }
    size += isWanted[bucket] * counts[bucket];
  }
  return { kept: gatherBuckets(values, origin, BUCKETS / span, isWanted, new Float64Array(size)), places };
}

function bucketAt(place: number): number {
  return place > 0 ? (place < BUCKETS ? place | 0 : BUCKETS - 1) : 0;
}

function countBuckets(values: Float64Array, origin: number, scale: number): Uint32Array {
  const counts = new Uint32Array(BUCKETS);
  for (let i = 0; i < values.length; i++) counts[bucketAt((values[i] - origin) * scale)]++;
  return counts;
}

function gatherBuckets(
  values: Float64Array,
  origin: number,
  scale: number,
  isWanted: Uint8Array,
  kept: Float64Array,
): Float64Array {
  for (let i = 0, size = 0; i < values.length; i++) {
    if (isWanted[bucketAt((values[i] - origin) * scale)] === 1) kept[size++] = values[i];
  }
  return kept;
}

/** The value of a given rank, from 0, by Hoare's (1961) selection. It reorders the list. */
function select(values: Float64Array, rank: number): number {
  let low = 0;
  let high = values.length - 1;
  while (low < high) {
    // A scattered pivot keeps sorted and patterned input from taking quadratic time.
    const pivot = values[low + ((Math.imul(low + 31 * high, 0x9e3779b1) >>> 1) % (high - low + 1))];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const moved = values[i];
      values[i++] = values[j];
      values[j--] = moved;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}
