import { checkOptionNames, RandomStream, sealResult, type WorkOptions } from "@x/core";
import { checkDensityOptions, DENSITY_OPTIONS, type DensityOptions } from "../distribution/fields.js";
import {
  type BandwidthTrial,
  chooseBandwidth,
  type FoldProgramme,
  type PerColumn,
  perColumn,
} from "../least-squares/bandwidth.js";
import { NORMAL_OVERLAP } from "../least-squares/overlap.js";
import { thinEvenly } from "../least-squares/points.js";
import { distinctRows, Frame, middleOf } from "../least-squares/rows.js";
import { readSample, SAMPLE_OPTIONS, type SampleData, type SampleOptions } from "../sample/sample.js";
import { describeFit, type ProjectPilotResult, pilotOverGrid } from "./describe.js";
import { projectFreely } from "./free-centres.js";
import { type PilotKind, type PilotOptions, PilotPlan } from "./pilots.js";
import { evaluateEach } from "./smoothed.js";
import { drawStarts, thinToCubes } from "./starts.js";

/** The options of `fitProjection`. */
export interface ProjectionOptions extends SampleOptions, PilotOptions, DensityOptions, WorkOptions {
  /** The sd of every component: one number for all columns, one for each, or `"cv"` (the default). */
  readonly bandwidth?: "cv" | PerColumn;
}

/** The result of `fitProjection`. */
export interface ProjectionResult extends ProjectPilotResult {
  readonly pilot: {
    readonly kind: PilotKind;
    readonly width: PerColumn | null;
    /** Of a graphical pilot: the groups of columns whose joint histograms it keeps. */
    readonly cliques?: readonly (readonly string[])[];
    /** The pilot at the points of `grid`, laid out as `grid.density` is. */
    readonly density?: readonly number[] | readonly (readonly number[])[];
  };
  /** The bandwidths tried, from the largest down. */
  readonly crossValidation?: readonly BandwidthTrial[];
}

const PROJECTION_OPTIONS = [
  ...SAMPLE_OPTIONS,
  ...DENSITY_OPTIONS,
  "bandwidth",
  "pilot",
  "pilotWidth",
  "model",
  "onProgress",
  "scheduler",
] as const;

const MOST_FOLD_CENTRES = 2000;

/**
 * The smooth projection estimator, after Battey and Liu (2013): the mixture of normals of one scale that is nearest, in
 * integrated squared distance, to a rough pilot such as a histogram. The centres are free, and so is their number.
 * Only that paper's abstract was at hand: the formulas, the algorithm and the defaults are this project's own.
 *
 * @example
 * const fit = fitProjection([0, 0.2, 0.4, 9, 9.2, 9.4], { bandwidth: 1, pilot: "none" });
 * fit.components.map(({ weight }) => Number(weight.toFixed(3))); // => [0.5, 0.5]
 */
export function fitProjection(data: SampleData, options: ProjectionOptions = {}): ProjectionResult {
  checkOptionNames(options, PROJECTION_OPTIONS);
  const sample = readSample(data, options);
  const { seed } = checkDensityOptions(options, sample.dimension);
  const plan = new PilotPlan(sample, options);
  const rows = distinctRows(sample.columns, sample.weights);
  const origin = middleOf(rows);
  const { bandwidth, crossValidation, warnings } = chooseBandwidth(sample, origin, onRows(plan), options);

  plan.checkWidthAt(bandwidth);
  const frame = new Frame(origin, bandwidth);
  const pilot = plan.build(rows, frame);
  const random = new RandomStream(seed);
  const nearRows = thinToCubes(frame.inward(rows.points));
  const starts =
    plan.cliques || plan.isWideAt(bandwidth)
      ? nearRows.concat(drawStarts(pilot, nearRows, plan.spreadAt(bandwidth), random))
      : nearRows;
  const fit = describeFit(projectFreely(pilot, starts, random, options), pilot, frame, sample.names, options);

  const width = plan.kind === "none" ? undefined : plan.widthAt(bandwidth);
  return sealResult({
    method: "Smooth projection density estimate",
    n: sample.n,
    pilot: {
      kind: plan.kind,
      width: width ? perColumn(width) : null,
      cliques: plan.cliques?.map((clique) => clique.map((j) => plan.names[j])),
      density: width && fit.grid && pilotOverGrid(fit.grid, origin, width, (fine) => plan.build(rows, fine, width)),
    },
    ...fit,
    crossValidation,
    warnings: [...sample.warnings, ...warnings, ...plan.warningsAt(bandwidth), ...fit.warnings],
  });
}

/** In a fold the centres are held to the training rows, so that its fit is one quadratic programme. */
function onRows(plan: PilotPlan): FoldProgramme {
  return (training, frame) => {
    const centres = frame.inward(training.points.pick(thinEvenly(training.points.count, MOST_FOLD_CENTRES)));
    return { centres, targets: evaluateEach(plan.build(training, frame), centres), overlap: NORMAL_OVERLAP };
  };
}
