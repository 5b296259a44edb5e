import {
  type Column,
  checkChoice,
  checkConfidence,
  checkFlag,
  checkNumbers,
  checkResampling,
  quote,
  quoteList,
  type ResamplingOptions,
  type Warning,
  XstatError,
} from "@x/core";
import type { DensityOptions } from "../distribution/fields.js";
import type { Labels } from "../sample/labels.js";
import type { Sample, SampleOptions } from "../sample/sample.js";
import { type Component, checkComponents } from "./components.js";
import { type CovarianceModel, isDiagonal, MULTIVARIATE_MODELS, UNIVARIATE_MODELS } from "./em/models.js";
import type { Prepared } from "./frame.js";
import { CRITERIA, type MixtureCriterion } from "./search/search.js";

/** The options of `fitMixture`. */
export interface MixtureOptions extends SampleOptions, DensityOptions, ResamplingOptions {
  /** The number of components, or the numbers to choose among. The default is 1 to 9. */
  readonly components?: number | readonly number[];
  /** The covariance model, or those to choose among. The default is all that suit the dimension. */
  readonly covarianceModel?: CovarianceModel | readonly CovarianceModel[];
  /** The score that picks among the candidates. The default is `bic`. */
  readonly criterion?: MixtureCriterion;
  /** Also give each row's posterior probabilities, class and uncertainty. */
  readonly classify?: boolean;
  /** Add a component for outliers, uniform over the data's bounding box. */
  readonly noise?: boolean;
  /** `conjugate` gives the posterior mode under a weak prior that keeps components from collapsing. */
  readonly prior?: "flat" | "conjugate";
  /** How to get standard errors and intervals. By default from the `information`, unless that would take long. */
  readonly interval?: "information" | "bootstrap" | "none";
  readonly confidence?: number;
  /** Climb from these components alone, with no search. */
  readonly start?: readonly Component[];
  /** Known classes: a column's name, or one label a row, missing where the class is unknown. */
  readonly labels?: string | Column;
}

export const MIXTURE_OPTIONS = [
  ...["components", "covarianceModel", "criterion", "classify", "noise", "prior"],
  ...["interval", "confidence", "start", "labels"],
] as const;

/** Checked options that need no look at the data. */
export interface Request {
  readonly criterion: MixtureCriterion;
  readonly classify: boolean;
  readonly hasNoise: boolean;
  readonly hasPrior: boolean;
  readonly interval: MixtureOptions["interval"];
  readonly confidence: number;
  readonly resamples?: number;
  readonly seed: number;
}

const INTERVALS = ["information", "bootstrap", "none"] as const;
const MOST_COMPONENTS = 200;
const MOST_SIMULATED = 1e7;

export function checkRequest(options: MixtureOptions, sample: Sample): Request {
  const { criterion = "bic", prior = "flat", interval } = options;
  if (options.resamples !== undefined && sample.n > MOST_SIMULATED) {
    throw new XstatError("too-large", "`resamples` can simulate at most 10 million observations. Leave it out.");
  }
  return {
    criterion: checkChoice("criterion", criterion, CRITERIA),
    classify: checkFlag("classify", options.classify),
    hasNoise: checkFlag("noise", options.noise),
    hasPrior: checkChoice("prior", prior, ["flat", "conjugate"]) === "conjugate",
    interval: interval === undefined ? undefined : checkChoice("interval", interval, INTERVALS),
    confidence: checkConfidence(options.confidence),
    ...checkResampling(options),
  };
}

/** The given start, with the components of known labels first and in the labels' order. */
export function readStart({ start }: MixtureOptions, dimension: number, labels?: Labels): Component[] | undefined {
  if (start === undefined) return undefined;
  const components = checkComponents("start", start, dimension);
  const named = (labels?.names ?? []).map((name) => {
    const k = start.findIndex(({ label }) => String(label) === name);
    if (k >= 0) return components[k];
    const reason = `\`start\` has no component whose label is ${quote(name)}. With \`labels\`, give one for each label.`;
    throw new XstatError("invalid-option", reason);
  });
  return [...named, ...components.filter((component) => !named.includes(component))];
}

/** The rising counts to try. A list is trimmed to those that the data and the labels allow. */
export function chooseCounts(
  { components, start }: MixtureOptions,
  distinctRows: number,
  labelCount: number,
): { counts: number[]; warnings: Warning[] } {
  const least = Math.max(1, labelCount);
  const usual = Array.from({ length: Math.max(1, 10 - least) }, (_, i) => least + i);
  const range = { whole: true, atLeast: 1, atMost: MOST_COMPONENTS };
  const asked = [...new Set(checkNumbers("components", components ?? start?.length ?? usual, range))];
  if (asked.length === 0) throw new XstatError("invalid-option", "`components` lists no number. Give one or more.");
  if (start && asked.some((count) => count !== start.length)) {
    throw new XstatError("invalid-option", `\`start\` has ${start.length} components. Leave \`components\` out.`);
  }
  const counts = asked.filter((count) => count >= least && count <= distinctRows).sort((a, b) => a - b);
  const limits = [
    asked.some((count) => count > distinctRows) && `no more components than its ${distinctRows} distinct rows`,
    asked.some((count) => count < least) && `no fewer components than its ${least} known labels`,
  ];
  const limit = `This sample can have ${limits.filter(Boolean).join(" and ")}`;
  if (counts.length === 0) throw new XstatError("degenerate-data", `${limit}. Change \`components\`.`);
  const isTrimmed = components !== undefined && counts.length < asked.length;
  return {
    counts,
    warnings: isTrimmed ? [{ code: "candidate-skipped", message: `${limit}, so those were not tried.` }] : [],
  };
}

/** The models to try, in their usual order, so that a tie goes to the simpler. */
export function chooseModels(
  { covarianceModel }: MixtureOptions,
  { dimension, names }: Sample,
  { collinear }: Prepared,
): { models: CovarianceModel[]; warnings: Warning[] } {
  const [suitable, others]: (readonly CovarianceModel[])[] =
    dimension === 1 ? [UNIVARIATE_MODELS, MULTIVARIATE_MODELS] : [MULTIVARIATE_MODELS, UNIVARIATE_MODELS];
  const asked = [covarianceModel ?? suitable].flat();
  if (asked.length === 0) throw new XstatError("invalid-option", "`covarianceModel` lists no model. Give one or more.");
  for (const model of asked) {
    if (others.includes(model)) {
      const reason = `The \`covarianceModel\` ${model} does not fit the dimension. For ${dimension === 1 ? "one column" : "several columns"} choose among ${suitable.join(", ")}.`;
      throw new XstatError("invalid-option", reason);
    }
    checkChoice("covarianceModel", model, suitable);
  }
  const models = suitable.filter((model) => asked.includes(model));
  if (collinear.length === 0 || models.every(isDiagonal)) return { models, warnings: [] };
  const cause = `The columns are collinear (the others determine ${quoteList(collinear.map((j) => names?.[j] ?? j + 1))})`;
  if (covarianceModel === undefined) {
    const message = `${cause}, so only the diagonal covariance models were tried.`;
    return { models: models.filter(isDiagonal), warnings: [{ code: "candidate-skipped", message }] };
  }
  const reason = `${cause}, so a model with an orientation cannot be fitted. Leave a column out, or choose a diagonal \`covarianceModel\` such as VVI.`;
  throw new XstatError("degenerate-data", reason);
}
