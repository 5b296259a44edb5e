import { quote, type Warning } from "@x/core";
import type { ColumnProfile } from "./profile.js";

const LEAST_REPEATS = 5;
const LEAST_SHARE = 1 / 5;

interface Weighting {
  readonly weights?: Float64Array;
  readonly counts?: Float64Array;
  readonly effectiveN: number;
  readonly profiles?: ReadonlyMap<Float64Array, ColumnProfile | undefined>;
}

/** The `heavy-ties` warning: one value occurs at least 5 times and holds over a fifth of the weight. */
export function heavyTies(
  values: Float64Array,
  { weights, counts, effectiveN, profiles }: Weighting,
  name?: string,
): Warning[] {
  if (!weights && (profiles?.get(values)?.mostCopies ?? Infinity) <= LEAST_SHARE * effectiveN) return [];
  let worst: { value: number; share: number; repeats: number } | undefined;
  for (const value of frequentCandidates(values, weights, LEAST_SHARE * effectiveN)) {
    let [weight, repeats] = [0, 0];
    for (let i = 0; i < values.length; i++) {
      if (values[i] !== value) continue;
      weight += weights ? weights[i] : 1;
      repeats += counts ? counts[i] : 1;
    }
    const share = weight / effectiveN;
    const isWorse = !worst || share > worst.share || (share === worst.share && value < worst.value);
    if (repeats >= LEAST_REPEATS && share > LEAST_SHARE * (1 + 1e-12) && isWorse) worst = { value, share, repeats };
  }
  if (!worst) return [];
  const where = name === undefined ? "" : ` of ${quote(name)}`;
  const message = `The value ${worst.value}${where} occurs ${worst.repeats} times and holds ${Math.round(100 * worst.share)}% of the data. A density cannot show a point mass, so expect a spike there; consider treating that value apart.`;
  return [{ code: "heavy-ties", message }];
}

const BUCKET_BITS = 10;

/** Values among which are all that pass a weight: a heavy value makes its hash bucket heavy, and few buckets are. */
function frequentCandidates(values: Float64Array, weights: Float64Array | undefined, least: number): number[] {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  const loads = bucketLoads(words, weights);
  if (!loads.some((load) => load > least)) return [];
  const totals = new Map<number, number>();
  for (let i = 0; i < values.length; i++) {
    if (loads[bucketOf(words, i)] > least)
      totals.set(values[i], (totals.get(values[i]) ?? 0) + (weights ? weights[i] : 1));
  }
  return [...totals].filter(([, total]) => total > least).map(([value]) => value);
}

/** The shift drops the sign bit, so that 0 and −0 meet. */
function bucketOf(words: Int32Array, i: number): number {
  return (
    Math.imul(Math.imul(words[2 * i] << 1, 0x85ebca6b) ^ (words[2 * i + 1] << 1), 0x9e3779b1) >>> (32 - BUCKET_BITS)
  );
}

function bucketLoads(words: Int32Array, weights: Float64Array | undefined): Float64Array {
  const loads = new Float64Array(1 << BUCKET_BITS);
  const size = words.length >> 1;
  for (let i = 0; i < size; i++) loads[bucketOf(words, i)] += weights === undefined ? 1 : weights[i];
  return loads;
}
