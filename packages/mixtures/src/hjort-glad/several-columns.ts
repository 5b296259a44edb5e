import { toExtended, type Warning } from "@x/core";
import { checkDensityOptions, densityFields } from "../distribution/fields.js";
import { lazy } from "../distribution/law.js";
import { multinormalLaw } from "../distribution/multinormal-mixture.js";
import { multinormalMixture } from "../distribution/stored.js";
import { checkResolvable } from "../kde/options.js";
import { storedRows } from "../kde/several-columns.js";
import type { MultinormalComponent } from "../mixture/components.js";
import { flatRows } from "../sample/cloud.js";
import type { Sample } from "../sample/sample.js";
import { requireIndependent } from "../sample/summaries.js";
import { type LargestZ, testStart } from "./diagnostic.js";
import { diagnoseJoint, largestJointZ } from "./joint-diagnostic.js";
import { type JointEstimate, jointLaw, storeJointEstimate } from "./joint-law.js";
import { type Kernels, logStartAt } from "./joint-product.js";
import { type FlooredJointStart, selectJointBandwidth } from "./joint-selectors.js";
import {
  checkJointParameters,
  fitMultinormal,
  jointFloor,
  meansAndCovariance,
  polishFloor,
  startGroups,
} from "./joint-start.js";
import { mixtureOf } from "./mixture-fit.js";
import { type HjortGladFit, type HjortGladOptions, type HjortGladSettings, refuseOption } from "./options.js";
import type { Selection, Selector } from "./selectors.js";
import type { FittedStart, StartParameters } from "./starts/choose.js";

/** The Hermite rule sums C(d + 5, 5) products for each row. */
const MOST_HERMITE_COLUMNS = 15;

type Mixture = () => readonly MultinormalComponent[];

export function fitSeveralColumns(
  sample: Sample,
  options: HjortGladOptions,
  settings: HjortGladSettings,
): HjortGladFit {
  const { dimension: d, effectiveN: n } = sample;
  const { floorSds, resamples, confidence, isFitted, startFit } = settings;
  const { points: at, probabilities } = checkDensityOptions(options, d);
  const rule = checkForSeveralColumns(settings, d);
  requireIndependent(sample);
  const warnings: Warning[] = [];
  const isMixture = settings.start === "mixture";
  const given = isFitted ? undefined : checkJointParameters(options.startParameters as StartParameters, isMixture, d);
  const fitStart = (rows: Sample, mixture: Mixture): readonly MultinormalComponent[] =>
    given ?? (isMixture ? mixture() : [fitMultinormal(rows, startFit)]);
  const withFloor = (rows: Sample, components: readonly MultinormalComponent[]): FlooredJointStart => {
    const start = startGroups(components);
    const isMomentFit = isFitted && !isMixture && startFit !== "robust";
    return { sample: rows, start, logLevel: jointFloor(start, floorSds), isMomentFit };
  };
  const select = (floored: FlooredJointStart, by: typeof rule, mixture: Mixture): Selection =>
    typeof by === "number"
      ? { bandwidth: by, rule: null, warnings: [] }
      : selectJointBandwidth(floored, by, () => startGroups(mixture()), options.seed);

  const mixture = lazy(() => mixtureOf<MultinormalComponent>(sample, options, warnings));
  const components = fitStart(sample, mixture);
  const [{ mean, covariance }] = components;
  const start: FittedStart = isMixture ? { family: "mixture", components } : { family: "normal", mean, covariance };
  if (rule === Infinity) return { start, ...startAlone(components, sample, options, warnings) };
  const rough = withFloor(sample, components);
  const floored = { ...rough, logLevel: polishFloor(rough.start, floorSds, rough.logLevel) };
  const selection = select(floored, rule, mixture);
  const estimate = estimateOf(floored, selection.bandwidth);
  const law = jointLaw(estimate);
  warnings.push(...selection.warnings);
  // A warning of our own covers the cdf where the floor is the cause.
  const described = law.isSampled ? { ...law, hasExactCdf: () => true } : law;
  const fields = densityFields(storeJointEstimate(estimate), options, sample, { law: described, warnings });
  if (law.isSampled && (!law.hasExactMass || probabilities || at)) warnings.push(sampledFloor(law.hasExactMass));

  const largestZ = lazy(() => largestJointZ(d));
  const analyse = (drawn: Sample): LargestZ => {
    const its = lazy(() =>
      mixtureOf<MultinormalComponent>(drawn, { components: mixture().length, seed: options.seed }),
    );
    const again = withFloor(drawn, fitStart(drawn, its));
    const { bandwidth } = select(again, rule === "all" ? "hermite" : rule, its);
    return largestZ()(estimateOf(again, bandwidth), n);
  };
  const tested = resamples
    ? testStart(sample, largestZ()(estimate, n), multinormalLaw(floored.start).draw, analyse, {
        ...options,
        resamples,
        confidence,
      })
    : undefined;
  return {
    start,
    bandwidth: selection.bandwidth,
    bandwidthRule: selection.rule,
    bandwidths: selection.bandwidths,
    tests: tested && { start: tested.test },
    band: tested?.band,
    integral: toExtended(Math.exp(law.logMass)),
    ...fields,
    ...(at && diagnoseJoint(estimate, n, at)),
    warnings: [...warnings, ...(tested?.warnings ?? [])],
  };
}

function checkForSeveralColumns({ start, bandwidth, kernel }: HjortGladSettings, d: number): Selector | "all" | number {
  if (start !== "normal" && start !== "mixture") refuseOption("For several columns `start` must be normal or mixture.");
  if (kernel !== "gaussian") {
    refuseOption("A `kernel` other than gaussian is for one column only. Leave it out, or give one `column`.");
  }
  if (bandwidth === "sj" || bandwidth === "nrd0" || bandwidth === "nrd") {
    refuseOption(`The ${bandwidth} rule is for one column only. Give another \`bandwidth\`, such as hermite.`);
  }
  if (d > MOST_HERMITE_COLUMNS && ["hermite", "moments", "plug-in", "all"].includes(String(bandwidth))) {
    refuseOption(
      `The ${bandwidth} rule takes at most ${MOST_HERMITE_COLUMNS} columns. Set \`bandwidth\` to ucv or a number.`,
    );
  }
  return bandwidth;
}

function sampledFloor(hasExactMass: boolean): Warning {
  const message = `What the floor adds was taken from quasi-random points, so ${hasExactMass ? "" : "the integral, "}the cdf and the quantiles are good to about 0.0001 in probability. Set \`floor\` to none to avoid that.`;
  return { code: "approximate", message };
}

function startAlone(
  components: readonly MultinormalComponent[],
  sample: Sample,
  options: HjortGladOptions,
  warnings: Warning[],
): Omit<HjortGladFit, "start"> {
  const stored = multinormalMixture(
    components.map(({ weight }) => weight),
    components.map(({ mean }) => mean),
    components.map(({ covariance }) => covariance),
  );
  const fields = densityFields(stored, options, sample, { warnings });
  return {
    bandwidth: "Infinity",
    bandwidthRule: null,
    integral: 1,
    ...fields,
    startDensity: fields.density,
    correctionFactor: fields.at?.map(() => 1),
    z: fields.at?.map(() => null),
    warnings,
  };
}

function estimateOf({ sample, start, logLevel }: FlooredJointStart, bandwidth: number): JointEstimate {
  const { means, covariance } = meansAndCovariance(sample);
  const matrix = covariance.map((value) => value * bandwidth ** 2);
  for (let j = 0; j < means.length; j++) checkResolvable(Math.sqrt(matrix[j * (means.length + 1)]), means[j]);
  return { start, logLevel, kernels: kernelsOf(sample, { start, logLevel }, matrix, means) };
}

/** A large sample is condensed with the weights 1/f₀ where a floor bounds them, and else before they are applied. */
function kernelsOf(
  sample: Sample,
  { start, logLevel }: Omit<JointEstimate, "kernels">,
  covariance: Float64Array,
  middle: Float64Array,
): Kernels {
  const logN = Math.log(sample.effectiveN);
  if (logLevel === -Infinity) {
    const { points, weights } = storedRows(sample, covariance, middle);
    return {
      centres: points,
      logWeights: logStartAt(start, points).map((log, i) => Math.log(weights[i]) - logN - log),
      covariance,
    };
  }
  const raw = flatRows(sample.columns, sample.weights);
  const divided = logStartAt(start, raw.points).map(
    (log, i) => raw.weights[i] * Math.exp(-Math.max(0, log - logLevel)),
  );
  const { points, weights } = storedRows({ ...sample, weights: divided }, covariance, middle);
  return { centres: points, logWeights: weights.map((weight) => Math.log(weight) - logN - logLevel), covariance };
}
