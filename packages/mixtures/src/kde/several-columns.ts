import {
  checkNumbers,
  cholesky,
  diagonalMatrix,
  isList,
  multiply,
  quote,
  sum,
  toArray,
  toRows,
  transpose,
  XstatError,
} from "@x/core";
import { checkDensityOptions, densityFields } from "../distribution/fields.js";
import { multinormalLaw } from "../distribution/multinormal-mixture.js";
import { NormalGroup } from "../distribution/normal-group.js";
import { multinormalMixture } from "../distribution/stored.js";
import { GaussianSums } from "../lattice/gaussian-sums.js";
import { type Cloud, flatRows, sphereRows } from "../sample/cloud.js";
import { mergeRows } from "../sample/merge.js";
import type { Sample } from "../sample/sample.js";
import { requireIndependent, requireSpread, sampleQuantiles } from "../sample/summaries.js";
import { bootstrapBands } from "./bands.js";
import { condenseCloud } from "./condense-cloud.js";
import { localFactors, MOST_EXACT_TERMS, MOST_STORED_ROWS } from "./estimate.js";
import { type ChosenMatrix, chooseMatrix, MATRIX_RULES } from "./matrix-rules.js";
import type { KdeFit } from "./one-column.js";
import { checkResolvable, GIVE_A_BANDWIDTH, type KdeOptions, type KdeSettings } from "./options.js";
import { inflatedSpread } from "./rules.js";

export const CHECK_FAR_VALUES = "Check those values, transform the column, or give `bandwidth` in numbers.";

export function fitSeveralColumns(sample: Sample, options: KdeOptions, settings: KdeSettings): KdeFit {
  const { dimension: d, size } = sample;
  const { points: at = [], seed } = checkDensityOptions(options, d);
  const { adaptive, resamples } = settings;
  if (settings.kernel !== "gaussian" || settings.boundary) {
    const option = settings.boundary ? "`lower` and `upper` are" : "A `kernel` other than gaussian is";
    throw new XstatError("invalid-option", `${option} for one column only. Leave that out, or give one \`column\`.`);
  }
  if (resamples && at.length === 0) {
    throw new XstatError(
      "invalid-option",
      "For several columns, `resamples` needs the points for the bands. Give `at`.",
    );
  }
  const chosen = matrixOf(options.bandwidth ?? "plug-in", sample, seed);
  const matrix = chosen.matrix.map((value) => value * settings.adjust ** 2);
  const middle = sample.columns.map((_, j) => sampleQuantiles(sample, j, [0.5])[0]);
  for (let j = 0; j < d; j++) checkResolvable(Math.sqrt(matrix[j * (d + 1)]), middle[j]);

  const groupOf = (rows: Cloud): NormalGroup => kernelGroup(rows, matrix, adaptive);
  const raw = (): Cloud => flatRows(sample.columns, sample.weights);
  const group = groupOf(storedRows(sample, matrix, middle));
  const stored = multinormalMixture(group.weights, toRows(group.centres, d), [toRows(matrix, d)]);
  const needsExact = size > MOST_STORED_ROWS && at.length > 0 && size * at.length <= MOST_EXACT_TERMS && !adaptive;
  const warnings = [...chosen.warnings];
  const fields = densityFields({ ...stored, scales: group.scales && toArray(group.scales) }, options, sample, {
    law: multinormalLaw([group]),
    exact: needsExact ? multinormalLaw([groupOf(raw())]) : undefined,
    warnings,
  });

  const rows = resamples ? raw() : undefined;
  const evaluate = (weights: Float64Array): Float64Array => {
    const points = rows?.points.filter((_, k) => weights[Math.floor(k / d)] > 0) as Float64Array;
    const law = multinormalLaw([groupOf({ dimension: d, points, weights: weights.filter((weight) => weight > 0) })]);
    return Float64Array.from(at, (point) => law.pdf(point));
  };
  const resampled = resamples
    ? bootstrapBands(sample, evaluate, at.length, { ...options, ...settings, resamples })
    : undefined;
  return {
    bandwidthMatrix: toRows(matrix, d),
    bandwidthRule: chosen.rule,
    ...fields,
    bands: resampled?.bands,
    warnings: [...warnings, ...(resampled?.warnings ?? [])],
  };
}

function matrixOf(
  given: NonNullable<KdeOptions["bandwidth"]>,
  sample: Sample,
  seed: number,
): Omit<ChosenMatrix, "rule"> & { rule: KdeFit["bandwidthRule"] } {
  const d = sample.dimension;
  if (typeof given === "string") {
    const rule = MATRIX_RULES.find((name) => name === given);
    if (!rule) {
      const reason = `For several columns \`bandwidth\` cannot be ${quote(given)}. Give ${MATRIX_RULES.join(", ")} or numbers.`;
      throw new XstatError("invalid-option", reason);
    }
    requireSpread(sample, GIVE_A_BANDWIDTH);
    requireIndependent(sample);
    const chosen = chooseMatrix(sample, rule, seed);
    return { ...chosen, warnings: [...chosen.warnings, ...inflatedSpread(sample, chosen.rule, CHECK_FAR_VALUES)] };
  }
  if (isList(given) && isList(given[0])) {
    const rows = Array.from(given as ArrayLike<unknown>, (row) => checkNumbers("bandwidth", row));
    const isSquare = rows.length === d && rows.every((row) => row.length === d);
    const isSymmetric = (row: number[], j: number): boolean =>
      row.every((value, k) => Math.abs(value - rows[k][j]) <= 1e-9 * Math.sqrt(row[j] * rows[k][k]));
    const matrix = new Float64Array(rows.flat());
    if (isSquare && rows.every(isSymmetric) && cholesky(matrix)) return { matrix, rule: null, warnings: [] };
    throw new XstatError(
      "invalid-option",
      `A \`bandwidth\` matrix must be ${d} by ${d}, symmetric and positive definite.`,
    );
  }
  const sds = checkNumbers("bandwidth", given, { above: 0 });
  if (sds.length !== 1 && sds.length !== d) {
    throw new XstatError(
      "invalid-option",
      `\`bandwidth\` has ${sds.length} numbers. Give one, or one for each of the ${d} columns.`,
    );
  }
  return { matrix: diagonalMatrix(sample.columns.map((_, j) => sds[j % sds.length] ** 2)), rule: null, warnings: [] };
}

/** The rows as an estimate with this kernel stores them: merged, or condensed if there are many. */
export function storedRows(sample: Sample, matrix: Float64Array, middle: ArrayLike<number>): Cloud {
  const { dimension: d, size } = sample;
  if (size <= MOST_STORED_ROWS || d > 3) {
    const { columns, weights } = mergeRows(sample.columns, sample.weights);
    return flatRows(columns, weights);
  }
  const factor = cholesky(matrix, 0) as Float64Array;
  const { points, weights } = condenseCloud(sphereRows(sample, middle, factor));
  return { dimension: d, points: multiply(points, transpose(factor, d), d).map((x, k) => x + middle[k % d]), weights };
}

function kernelGroup({ dimension, points, weights }: Cloud, matrix: Float64Array, adaptive: boolean): NormalGroup {
  const total = sum(weights);
  const fixed = new NormalGroup(
    weights.map((weight) => weight / total),
    points,
    matrix,
  );
  if (!adaptive) return fixed;
  const pilot = new GaussianSums(fixed.sphered, dimension, fixed.weights).atEach(fixed.sphered);
  return new NormalGroup(fixed.weights, points, matrix, localFactors(pilot, fixed.weights));
}
