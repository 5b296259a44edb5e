import {
  chiSquaredTest,
  dot,
  mean,
  normalUpper,
  orderStatistics,
  type RandomStream,
  type ResamplingOptions,
  resampledPValues,
  shuffle,
  type Test,
  tieThreshold,
  type Warning,
} from "@x/core";
import { bdsStatistic } from "./bds.js";
import { LONGEST_PATTERN, permutationEntropyTest } from "./permutation-entropy.js";

/** The tests that `compare` adds. One that does not exist for the series is `null`, and a warning says why. */
export interface SerialRivalTests {
  readonly ljungBox: Test;
  readonly runs: Test | null;
  /** Under 1,000 values, read its `resampledPValue`. */
  readonly bds: Test | null;
  /** It has only a `resampledPValue`. */
  readonly permutationEntropy: Test | null;
}

/** The BDS test takes time in proportion to n², which is minutes at this length. */
const LONGEST_FOR_BDS = 1_000_000;

/** Below this length the BDS z is far from normal: at 50 values it rejects a quarter of pure noise. */
const SHORTEST_FOR_BDS_LAW = 1000;

function twoSidedTest(z: number | null): Test | null {
  return z === null ? null : { statistic: z, df: null, pValue: 2 * normalUpper(Math.abs(z)) };
}

/** The series times a power of two, which is exact, such that its squares neither overflow nor vanish. */
function rescale(values: Float64Array): Float64Array {
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const scale = 2 ** -Math.max(-1000, Math.round(Math.log2(largest)));
  return values.map((value) => value * scale);
}

/** Ljung and Box (1978). */
function ljungBoxTest(values: Float64Array, lags: number): Test {
  const n = values.length;
  const centre = mean(values);
  const centred = values.map((value) => value - centre);
  const squares = dot(centred, centred);
  let total = 0;
  for (let lag = 1; lag <= lags; lag++) {
    total += (dot(centred.subarray(lag), centred.subarray(0, n - lag)) / squares) ** 2 / (n - lag);
  }
  return chiSquaredTest(n * (n + 2) * total, lags);
}

/** The z of the runs above and not above the median (Wald and Wolfowitz 1940), or `null` if no value is above it. */
function runsStatistic(values: Float64Array): number | null {
  const n = values.length;
  // The lower of two middle values splits the series as their mean does, and needs no rounding.
  const [median] = orderStatistics(values, [Math.ceil(n / 2)]);
  let [above, runs] = [0, 1];
  for (let i = 0; i < n; i++) {
    if (values[i] > median) above++;
    if (i > 0 && values[i] > median !== values[i - 1] > median) runs++;
  }
  if (above === 0) return null;
  const changes = (2 * above * (n - above)) / n;
  return (runs - 1 - changes) / Math.sqrt((changes * (changes - 1)) / (n - 1));
}

function bdsTest(values: Float64Array, m: number, resamples: number, options: ResamplingOptions): Test | null {
  const test = twoSidedTest(bdsStatistic(values, m, options));
  if (!test || resamples === 0 || values.length >= SHORTEST_FOR_BDS_LAW) return test;
  const replicate = (random: RandomStream): number[] => [
    Math.abs(bdsStatistic(shuffle(random, values.slice()), m, {}) ?? 0),
  ];
  const [resampledPValue] = resampledPValues(
    resamples,
    [tieThreshold(Math.abs(Number(test.statistic)))],
    replicate,
    options,
  );
  return { ...test, resampledPValue };
}

/** The four tests that Ashtari Nezhad (2025) compares with, each at m lags or in dimension m. */
export function rivalTests(
  values: Float64Array,
  m: number,
  resamples: number,
  options: ResamplingOptions,
): { tests: SerialRivalTests; warnings: Warning[] } {
  const warnings: Warning[] = [];
  const absent = (code: string, message: string): null => {
    warnings.push({ code, message });
    return null;
  };
  const scaled = rescale(values);
  const tests = {
    ljungBox: ljungBoxTest(scaled, m),
    runs:
      twoSidedTest(runsStatistic(values)) ??
      absent("undefined-result", "There is no runs test, since no value lies above the median."),
    bds:
      values.length > LONGEST_FOR_BDS
        ? absent("too-large", "The BDS test is left out: it would take too long on over a million values.")
        : (bdsTest(scaled, m, resamples, options) ??
          absent(
            "undefined-result",
            "There is no BDS test, since its variance is 0, as when all values lie within two standard deviations of each other.",
          )),
    permutationEntropy:
      m > LONGEST_PATTERN
        ? absent(
            "too-large",
            `Permutation entropy is left out: it needs a \`wordLength\` of at most ${LONGEST_PATTERN}.`,
          )
        : permutationEntropyTest(values, m, resamples, options),
  };
  if (tests.bds && values.length < SHORTEST_FOR_BDS_LAW) {
    const advice = resamples > 0 ? "Use its resampled one." : "Leave out `resamples` to get a permutation p-value.";
    const message = `With fewer than 1,000 values the large-sample p-value of the BDS test is too small. ${advice}`;
    warnings.push({ code: "small-sample", message });
  }
  if (tests.permutationEntropy && resamples === 0) {
    absent("undefined-result", "Permutation entropy has no p-value, since `resamples` is 0.");
  }
  return { tests, warnings };
}
