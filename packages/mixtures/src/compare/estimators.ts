import { quote, suggest, type Warning, XstatError } from "@x/core";
import { fitAkm } from "../akm/akm.js";
import type { DensityResult } from "../distribution/fields.js";
import type { Distribution, JointDistribution } from "../distribution/interfaces.js";
import { fitHjortGlad } from "../hjort-glad/hjort-glad.js";
import { fitKde } from "../kde/kde.js";
import { fitLsmde } from "../lsmde/lsmde.js";
import { fitMixture } from "../mixture/mixture.js";
import { fitProjection } from "../projection/projection.js";
import type { Sample, SampleData } from "../sample/sample.js";
import type { Training } from "./folds.js";

/** What an estimator returns: the result of any of this package's, or a distribution of one's own. */
export type DensityEstimate = Pick<DensityResult, "distribution"> | Distribution | JointDistribution;

/**
 * Fits a density to numbers, or for several columns to rows. `weights` and `count` are there only if the comparison
 * has them. `fitKde` and its siblings are such functions.
 */
export type DensityEstimator = (
  data: Float64Array | number[][],
  amounts: { readonly weights?: Float64Array; readonly count?: Float64Array },
) => DensityEstimate;

/** A name with any flags, as in `kde:bandwidth=nrd0`, or a function, with or without a name for its row. */
export type EstimatorChoice = string | DensityEstimator | { readonly name: string; readonly fit: DensityEstimator };

/** An estimator made ready. */
export interface Contender {
  readonly name: string;
  fit(training: Training): DensityEstimate;
}

interface BuiltIn {
  readonly fit: (data: SampleData, options: never, dimension: number) => DensityResult;
  /** The flags that change the estimate. */
  readonly flags: readonly string[];
  readonly mostColumns?: number;
}

const BUILT_IN = new Map<string, BuiltIn>([
  [
    "normal",
    {
      fit: (data, options: object, dimension) =>
        fitMixture(data, {
          ...options,
          components: 1,
          covarianceModel: dimension > 1 ? "VVV" : "V",
          interval: "none",
        }),
      flags: [],
    },
  ],
  ["kde", { fit: fitKde, flags: ["bandwidth", "adjust", "kernel", "lower", "upper", "boundary", "adaptive", "seed"] }],
  [
    "mixture",
    {
      fit: (data, options: object) => fitMixture(data, { ...options, interval: "none" }),
      flags: ["components", "covariance-model", "criterion", "noise", "prior", "seed"],
    },
  ],
  [
    "akm",
    {
      fit: fitAkm,
      flags: ["estimator", "components", "max-components", "threshold", "resamples", "significance", "seed"],
      mostColumns: 1,
    },
  ],
  [
    "hjort-glad",
    {
      fit: fitHjortGlad,
      flags: ["start", "start-fit", "start-parameters", "components", "bandwidth", "kernel", "floor", "seed"],
    },
  ],
  ["lsmde", { fit: fitLsmde, flags: ["bandwidth", "kernel", "mesh", "constraint", "refine", "seed"] }],
  ["projection", { fit: fitProjection, flags: ["bandwidth", "pilot", "pilot-width", "model", "seed"] }],
]);

/** The estimators to compare: those chosen, or all that can take the sample's dimension. */
export function chooseEstimators(
  choices: string | readonly EstimatorChoice[] | undefined,
  sample: Sample,
  seed: number,
): { contenders: Contender[]; warnings: Warning[] } {
  const unfit = [...BUILT_IN].flatMap(([name, { mostColumns = Infinity }]) =>
    sample.dimension > mostColumns ? name : [],
  );
  const usual = [...BUILT_IN.keys()].filter((name) => !unfit.includes(name));
  const chosen = typeof choices === "string" ? choices.split(",").map((text) => text.trim()) : (choices ?? usual);
  if (!Array.isArray(chosen) || chosen.length === 0) {
    throw new XstatError("invalid-option", "`estimators` must list one or more names or functions.");
  }
  const contenders = chosen.map((choice: EstimatorChoice, i) =>
    typeof choice === "string" ? builtIn(choice, sample, seed) : custom(choice, i),
  );
  const twice = contenders.find(({ name }, i) => contenders.findIndex((other) => other.name === name) < i);
  if (twice) throw new XstatError("invalid-option", `\`estimators\` has ${quote(twice.name)} twice. List each once.`);
  const message = `Left out, as they cannot take ${sample.dimension} columns: ${unfit.join(", ")}.`;
  return {
    contenders,
    warnings: choices === undefined && unfit.length > 0 ? [{ code: "candidate-skipped", message }] : [],
  };
}

function builtIn(text: string, { names, dimension }: Sample, seed: number): Contender {
  const [name, ...settings] = text.split(":");
  const estimator = BUILT_IN.get(name);
  if (!estimator) {
    throw new XstatError(
      "invalid-option",
      `There is no estimator ${quote(name)}. ${suggest(name, [...BUILT_IN.keys()])}`,
    );
  }
  const options = settings.map((setting) => {
    const [key, ...value] = setting.split("=");
    const flag = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (!estimator.flags.includes(flag)) {
      const remedy = estimator.flags.length > 0 ? suggest(flag, estimator.flags) : "It takes none.";
      throw new XstatError("invalid-option", `In a comparison, ${name} has no flag ${quote(key)}. ${remedy}`);
    }
    return [
      flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase()),
      value.length > 0 ? parseValue(value.join("=")) : true,
    ];
  });
  const columns = names ?? Array.from({ length: dimension }, (_, j) => `x${j + 1}`);
  return {
    name: text,
    fit(training) {
      const data = Object.fromEntries(columns.map((column, j) => [column, training.columns[j]]));
      const all = { seed, grid: 0, columns, ...training.amounts, ...Object.fromEntries(options) };
      return estimator.fit(data, all as never, dimension);
    },
  };
}

/** A flag's value: a number, a fraction, a range such as 1-4, a list with commas, true or false, or else a word. */
function parseValue(text: string): unknown {
  if (text.includes(",")) return text.split(",").flatMap(parseValue);
  if (text === "true" || text === "false") return text === "true";
  const [, from, to] = (/^(\d{1,3})-(\d{1,3})$/.exec(text) ?? []).map(Number);
  if (from <= to) return Array.from({ length: to - from + 1 }, (_, k) => from + k);
  const [top, bottom = 1, ...rest] = text.split("/").map((part) => (part.trim() === "" ? Number.NaN : Number(part)));
  return rest.length > 0 || Number.isNaN(top / bottom) ? text : top / bottom;
}

function custom(choice: Exclude<EstimatorChoice, string>, position: number): Contender {
  const fit = typeof choice === "function" ? choice : choice?.fit;
  if (typeof fit !== "function") {
    throw new XstatError("invalid-option", "Each of `estimators` must be a name, a function, or { name, fit }.");
  }
  return {
    name: String(choice.name || `estimator ${position + 1}`),
    fit: ({ columns, amounts }) =>
      fit(
        columns.length === 1 ? columns[0] : Array.from(columns[0], (_, i) => columns.map((values) => values[i])),
        amounts,
      ),
  };
}
