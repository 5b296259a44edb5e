import { checkChoice, checkNumbers, XstatError } from "@x/core";
import { checkDensityOptions, densityFields } from "../distribution/fields.js";
import { condenseInCells, type Spread } from "../kernel/cells.js";
import type { Atoms } from "../sample/merge.js";
import type { Sample } from "../sample/sample.js";
import { requireSpread, roughMiddle } from "../sample/summaries.js";
import { bootstrapBands, type Rows } from "./bands.js";
import { toUnbounded } from "./bounds.js";
import { atomsFor, estimateFrom, exactAtomsFor, MOST_EXACT_TERMS, MOST_STORED_ROWS } from "./estimate.js";
import { kernelEstimateLaw, storeKernelEstimate } from "./law.js";
import {
  checkResolvable,
  GIVE_A_BANDWIDTH,
  type KdeOptions,
  type KdeResult,
  type KdeSettings,
  requireTraceable,
} from "./options.js";
import { BANDWIDTH_RULES, type ChosenBandwidth, chooseBandwidth, INFLATED, inflatedSpread, scalesOf } from "./rules.js";

export type KdeFit = Omit<KdeResult, "method" | "n" | "effectiveN" | "kernel" | "adjust" | "adaptive">;

export function fitOneColumn(given: Sample, options: KdeOptions, settings: KdeSettings): KdeFit {
  const { support, boundary, kernel, adaptive, resamples } = settings;
  const at = checkDensityOptions(options, 1).points?.flat() ?? [];
  const sample = withinBounds(given, settings);
  const { spread, ...chosen } = bandwidthOf(options.bandwidth ?? "sj", sample, given);
  const bandwidth = checkResolvable(chosen.bandwidth * settings.adjust, spread.middle);
  if (boundary === "linear") requireTraceable(sample, bandwidth);

  const atoms = atomsFor(spread, adaptive ? bandwidth / 2 : bandwidth, kernel);
  const estimate = estimateFrom(atoms, bandwidth, settings, adaptive);
  const needsExact = sample.size > MOST_STORED_ROWS && at.length > 0 && sample.size * at.length <= MOST_EXACT_TERMS;
  const places = boundary === "transform" ? at.map((x) => toUnbounded(x, support)) : at;
  // Local bandwidths and the linear boundary's integral would each cost far more than rows × points.
  const exact =
    needsExact && !adaptive && boundary !== "linear"
      ? kernelEstimateLaw(estimateFrom(exactAtomsFor(spread, bandwidth, kernel, places), bandwidth, settings, false))
      : undefined;
  const fields = densityFields(storeKernelEstimate(estimate), options, sample, { exact });
  const points = [...at, ...(fields.grid?.x ?? [])];
  const resampled = resamples
    ? bandsOf({ sample, atoms, bandwidth, points }, at.length, { ...options, ...settings, resamples })
    : undefined;
  return {
    bandwidth,
    bandwidthRule: chosen.rule,
    lower: support[0] > -Infinity ? support[0] : undefined,
    upper: support[1] < Infinity ? support[1] : undefined,
    boundary,
    ...fields,
    bands: resampled?.bands,
    warnings: [...chosen.warnings, ...(resampled?.warnings ?? [])],
  };
}

/** Refuses values beyond the bounds, and moves the sample to the scale on which it is smoothed. */
function withinBounds(sample: Sample, { support, boundary }: KdeSettings): Sample {
  if (!boundary) return sample;
  const [lower, upper] = support;
  const [values] = sample.columns;
  const index = values.findIndex(
    (x) => x < lower || x > upper || (boundary === "transform" && (x === lower || x === upper)),
  );
  if (index < 0)
    return boundary === "transform" ? { ...sample, columns: [values.map((x) => toUnbounded(x, support))] } : sample;
  const x = values[index];
  const [name, bound] = x <= lower ? ["lower", lower] : ["upper", upper];
  const reason =
    x === bound
      ? `the value ${x} lies on the \`${name}\` bound, where the transform is infinite. Use \`boundary\` reflect or linear, or move the bound.`
      : `the value ${x} is outside the \`${name}\` bound of ${bound}. Correct the value, or move the bound.`;
  throw new XstatError("invalid-data", reason, { row: sample.rowOf(index), column: sample.names?.[0] });
}

/** `sample` is on the scale of the bandwidth, and `original` is as given. */
function bandwidthOf(
  given: NonNullable<KdeOptions["bandwidth"]>,
  sample: Sample,
  original: Sample,
): Omit<ChosenBandwidth, "rule"> & { rule: KdeFit["bandwidthRule"]; spread: Spread } {
  if (typeof given !== "string") {
    const numbers = checkNumbers("bandwidth", given, { above: 0 });
    const [values] = sample.columns;
    const spread = { values, weights: sample.weights, middle: roughMiddle(values) };
    if (numbers.length === 1) return { bandwidth: numbers[0], rule: null, warnings: [], spread };
    const reason = `\`bandwidth\` must be one number for one column, but it has ${numbers.length}.`;
    throw new XstatError("invalid-option", reason);
  }
  const rule = checkChoice("bandwidth", given, BANDWIDTH_RULES);
  requireSpread(original, GIVE_A_BANDWIDTH);
  const own = scalesOf(sample);
  // A transform hides that the quartiles differ by rounding alone.
  const isTied = sample !== original && scalesOf(original).iqr === Infinity;
  const spread = isTied ? { ...own, iqr: Infinity, robust: own.sd } : own;
  const chosen = { ...chooseBandwidth(spread, rule), spread };
  const isInflated = (rule === "scott" || rule === "normal") && spread.sd > INFLATED * spread.robust;
  return isInflated ? { ...chosen, warnings: inflatedSpread(original, rule, "Use `bandwidth` sj.") } : chosen;
}

function bandsOf(
  { sample, atoms, bandwidth, points }: { sample: Sample; atoms: Atoms; bandwidth: number; points: readonly number[] },
  atCount: number,
  settings: KdeOptions & KdeSettings & { readonly resamples: number },
): ReturnType<typeof bootstrapBands> {
  if (points.length === 0) throw new XstatError("invalid-option", "`resamples` needs points. Give `at` or a `grid`.");
  // Without sampling weights, drawing among the atoms is the same as drawing rows, and there are fewer.
  const byAtom = settings.weights === undefined;
  const rows: Rows = byAtom
    ? { n: sample.n, size: atoms.values.length, counts: atoms.weights, weights: atoms.weights }
    : sample;
  const values = byAtom ? atoms.values : sample.columns[0];
  const middle = atoms.values[atoms.values.length >> 1];
  // These cells leave an error far under that of the limits themselves.
  const step = bandwidth / (settings.kernel === "gaussian" ? 4 : 32) / (settings.adaptive ? 4 : 1);
  const [lower, upper] = settings.support;
  const evaluate = (weights: Float64Array): Float64Array => {
    const law = kernelEstimateLaw(
      estimateFrom(condenseInCells({ values, weights, middle }, step), bandwidth, settings, settings.adaptive),
    );
    return Float64Array.from(points, (x) => (x < lower || x > upper ? 0 : law.pdf(x)));
  };
  return bootstrapBands(rows, evaluate, atCount, settings);
}
