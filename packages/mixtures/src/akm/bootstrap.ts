import {
  checkChoice,
  checkConfidence,
  checkNumber,
  checkNumbers,
  checkOptionNames,
  checkResampling,
  mapReplicates,
  mean,
  percentileIntervals,
  RESAMPLING_OPTIONS,
  type Result,
  sealResult,
  sum,
  variance,
} from "@x/core";
import { readSample, SAMPLE_OPTIONS, type SampleData, type SampleOptions } from "../sample/sample.js";
import { alternate, type Stage, type Standardised } from "./alternation.js";
import { filterData, type KernelGroup, smooth, toGroups, toNormals } from "./filter.js";
import { chooseRule, type StoppingOptions, simulator } from "./stopping.js";
import { standardiseSample } from "./units.js";

/** The options of `bootstrapAkm`. Here `resamples` counts the bootstrap samples, 100 by default, and is no stopping rule. */
export interface AkmBootstrapOptions extends SampleOptions, Omit<StoppingOptions, "significance"> {
  /** The estimate that stands in for the truth and is drawn from. The default is `kernel`. */
  readonly source?: "kernel" | "mixture";
  /** Multiplies the bandwidth of the source's kernel estimate. The paper undersmooths, with a number below 1. */
  readonly adjust?: number;
  /** Where to give the bands: by default 101 points over the range of the data. */
  readonly at?: number | ArrayLike<number>;
  readonly confidence?: number;
}

/** How one of the two estimates varies over the resamples. */
export interface AkmSpread {
  /** The mean of the ISE against the source, in the data's units, and the Monte Carlo error of that mean. */
  readonly mise: number;
  readonly miseStandardError: number;
  /** The ISE in each resample, for paired comparisons. */
  readonly ise: readonly number[];
  /** At each of `at`: the estimate from the data, and percentiles of the estimates from the resamples. */
  readonly density: readonly number[];
  readonly lower: readonly number[];
  readonly upper: readonly number[];
}

/** The result of `bootstrapAkm`. */
export interface AkmBootstrapResult extends Result {
  readonly resamples: number;
  readonly confidence: number;
  readonly at: readonly number[];
  /** The number of components: for the data, and over the resamples. `shares[k]` is the share with k + 1. */
  readonly complexity: {
    readonly estimate: number;
    readonly mean: number;
    readonly sd: number;
    readonly shares: readonly number[];
  };
  readonly mixture: AkmSpread;
  readonly kernel: AkmSpread;
}

type Curve = readonly KernelGroup[];
type Estimator = "mixture" | "kernel";

const OPTIONS = [
  ...["source", "adjust", "at", "confidence", "components", "maxComponents", "threshold"],
  ...[...SAMPLE_OPTIONS, ...RESAMPLING_OPTIONS],
] as const;

const NOT_CONFIDENCE =
  "The bands show how the estimates vary, and are no confidence bands: smoothing bias makes them miss the true density far more often than `confidence` allows.";

/**
 * The smoothed bootstrap of Priebe and Marchette (2000, sections 3.3 and 3.4): it draws samples from an estimate and
 * runs the whole alternation on each. The bands show variability, and make no allowance for smoothing bias.
 *
 * @example
 * bootstrapAkm([1, 2, 4, 8, 9, 11], { components: 2, resamples: 20 }).complexity.shares; // => [0, 1]
 */
export function bootstrapAkm(data: SampleData, options: AkmBootstrapOptions = {}): AkmBootstrapResult {
  checkOptionNames(options, OPTIONS);
  const resamples = checkNumber("resamples", checkResampling(options).resamples ?? 100, { atLeast: 2 });
  const source = checkChoice("source", options.source ?? "kernel", ["kernel", "mixture"]);
  const adjust = checkNumber("adjust", options.adjust ?? 1, { atLeast: 0.01, atMost: 100 });
  const confidence = checkConfidence(options.confidence);
  const sample = readSample(data, options);
  const original = standardiseSample(sample);
  const { values, centre, scale } = original;
  const span = (i: number): number =>
    centre + scale * (values[0] + (i / 100) * (values[values.length - 1] - values[0]));
  const at = checkNumbers("at", options.at ?? Array.from({ length: 101 }, (_, i) => span(i)));
  const heightsOf = (curve: Curve): number[] => at.map((x) => smooth(curve, (x - centre) / scale, 0) / scale);

  const { mostComponents, judge } = chooseRule({ ...options, resamples: undefined }, sample.effectiveN);
  const fit = (standardised: Standardised): Stage =>
    alternate(standardised, mostComponents, judge).stages.at(-1) as Stage;
  const stage = fit(original);
  const estimates = curvesOf(stage, { centre: 0, scale: 1 });
  const truth =
    source === "mixture" ? estimates.mixture : filterData(original, stage.mixture, adjust * stage.bandwidth).groups;
  const roughness = innerProduct(truth, truth);
  const simulate = simulator(toNormals(truth), sample.effectiveN);
  const replicates = mapReplicates(
    resamples,
    (random) => {
      const resample = simulate(random);
      const curves = curvesOf(fit(resample), resample);
      const assess = (curve: Curve): { ise: number; heights: number[] } => ({
        ise: Math.max(0, innerProduct(curve, curve) - 2 * innerProduct(curve, truth) + roughness) / scale,
        heights: heightsOf(curve),
      });
      return { size: curves.mixture.length, mixture: assess(curves.mixture), kernel: assess(curves.kernel) };
    },
    options,
  );

  const spreadOf = (estimator: Estimator): AkmSpread => {
    const ise = replicates.map((replicate) => replicate[estimator].ise);
    const heights = replicates.map((replicate) => replicate[estimator].heights);
    const { lower, upper } = percentileIntervals(heights, confidence);
    const miseStandardError = Math.sqrt(variance(ise) / resamples);
    return { mise: mean(ise), miseStandardError, ise, density: heightsOf(estimates[estimator]), lower, upper };
  };
  const sizes = replicates.map(({ size }) => size);
  const shares = Array.from(
    { length: mostComponents },
    (_, k) => sizes.filter((size) => size === k + 1).length / resamples,
  );
  return sealResult({
    method: "Smoothed bootstrap of alternating kernel and mixture estimates",
    n: sample.n,
    resamples,
    confidence,
    at,
    complexity: { estimate: estimates.mixture.length, mean: mean(sizes), sd: Math.sqrt(variance(sizes)), shares },
    mixture: spreadOf("mixture"),
    kernel: spreadOf("kernel"),
    warnings: [...sample.warnings, { code: "approximate", message: NOT_CONFIDENCE }],
  });
}

/** Both estimates of a stage, moved from their own standardised scale to that of the sample drawn from. */
function curvesOf(
  { mixture, groups }: Stage,
  { centre, scale }: Pick<Standardised, "centre" | "scale">,
): Record<Estimator, Curve> {
  const move = ({ values, weights, width }: KernelGroup): KernelGroup => ({
    values: values.map((x) => centre + scale * x),
    weights,
    width: scale * width,
  });
  return { mixture: toGroups(mixture).map(move), kernel: groups.map(move) };
}

function innerProduct(f: Curve, g: Curve): number {
  return sum(
    f.map(({ values, weights, width }) => sum(values.map((x, j) => weights[j] * smooth(g, x, width * width)))),
  );
}
