import {
  checkNumber,
  checkNumbers,
  checkOptionNames,
  isDataset,
  type Result,
  sealResult,
  toArray,
  XstatError,
} from "@x/core";
import { readSample, type Sample, type SampleData, type SampleOptions } from "../sample/sample.js";
import { type Component, checkComponents, fromComponents, type NoiseComponent } from "./components.js";
import { expect } from "./em/expectation.js";
import { toParameters } from "./em/maximisation.js";
import { toPoints } from "./em/points.js";
import { survives } from "./em/state.js";

/** Which component each row belongs to. Lists have one entry for each row that was used. */
export interface Classification {
  /** The rows' places in the data, from 1. */
  readonly rows: readonly number[];
  /** The most probable component, from 1, or 0 for the noise. */
  readonly classes: readonly number[];
  /** 1 less the probability of that class. */
  readonly uncertainties: readonly number[];
  /** The posterior probability of each component, then that of the noise if there is any. */
  readonly probabilities: readonly (readonly number[])[];
}

/** The result of `classifyByMixture`. */
export interface ClassificationResult extends Result, Classification {}

interface Mixture {
  readonly components: readonly Component[];
  readonly noise?: NoiseComponent;
  readonly columns?: readonly string[];
}

/**
 * Classifies new rows by Bayes's rule under a result of `fitMixture` or `fitAkm`. Named columns are found by the names
 * that the fit had, and a row with gaps is judged on what it has. The noise keeps its density outside its box, so that
 * a new outlier counts as noise.
 *
 * @example
 * const fit = fitMixture([1, 2, 3, 11, 12, 13], { components: 2 });
 * classifyByMixture(fit, [0, 12.5]).classes; // => [1, 2]
 */
export function classifyByMixture(
  mixture: Mixture,
  data: SampleData,
  options: Pick<SampleOptions, "column" | "columns"> = {},
): ClassificationResult {
  checkOptionNames(options, ["column", "columns"]);
  const { columns, noise } = mixture ?? {};
  const dimension = [mixture?.components?.[0]?.mean].flat().length;
  const components = checkComponents("mixture.components", mixture?.components, dimension);
  const isNamed = columns && isDataset(data) && options.column === undefined && options.columns === undefined;
  const sample = readSample(data, isNamed ? { columns } : options, { keepPartialRows: true });
  if (sample.dimension !== dimension) {
    const reason = `The mixture has ${dimension} ${dimension === 1 ? "column" : "columns"}, but these data have ${sample.dimension}. Give the same columns, with several as a list of rows.`;
    throw new XstatError("invalid-data", reason);
  }
  return sealResult({
    method: "Classification by a Gaussian mixture",
    n: sample.n,
    ...classifyRows({ components, noise: noise && checkNoise(noise, dimension) }, sample),
    warnings: sample.warnings.filter(({ code }) => code !== "heavy-ties"),
  });
}

function checkNoise({ weight, lower, upper }: NoiseComponent, dimension: number): NoiseComponent {
  const [lows, highs] = [checkNumbers("mixture.noise.lower", lower), checkNumbers("mixture.noise.upper", upper)];
  if (lows.length !== dimension || highs.length !== dimension || lows.some((low, j) => low >= highs[j])) {
    throw new XstatError(
      "invalid-option",
      "`mixture.noise` must give a lower and a greater upper end for each column.",
    );
  }
  return { weight: checkNumber("mixture.noise.weight", weight, { atLeast: 0 }), lower, upper };
}

/** The posterior of each row of a sample. `labels` gives the index of a row's known component, or −1. */
export function classifyRows({ components, noise }: Mixture, sample: Sample, labels?: Int32Array): Classification {
  const axes = sample.columns.map((_, column) => ({ column, centre: 0, sign: 1 }));
  const { weights, means, covariances } = fromComponents(components, { axes, scale: 1 });
  const parameters = toParameters(noise ? Float64Array.of(...weights, noise.weight) : weights, means, { covariances });
  const [lows, highs] = [[noise?.lower ?? []].flat(), [noise?.upper ?? []].flat()];
  const problem = {
    points: toPoints(sample.columns, undefined, labels),
    logSides: noise && Float64Array.from(lows, (low, j) => Math.log(highs[j] - low)),
    model: sample.dimension === 1 ? "V" : "VVV",
    componentCount: components.length,
  } as const;
  const classCount = components.length + (noise ? 1 : 0);
  const posterior = new Float64Array(sample.size * classCount).fill(Number.NaN);
  if (survives(parameters)) expect(problem, parameters, posterior);
  const [rows, classes, uncertainties]: number[][] = [[], [], []];
  const probabilities = Array.from({ length: sample.size }, (_, i) => {
    const row = toArray(posterior.subarray(i * classCount, (i + 1) * classCount));
    const best = row.indexOf(Math.max(...row));
    if (best < 0) {
      const reason = "it lies too far from every component to be classified. Check its units.";
      throw new XstatError("invalid-data", reason, { row: sample.rowOf(i) });
    }
    rows.push(sample.rowOf(i));
    classes.push(best < components.length ? best + 1 : 0);
    uncertainties.push(row.reduce((others, probability, k) => (k === best ? others : others + probability), 0));
    return row;
  });
  return { rows, classes, uncertainties, probabilities };
}
