import { checkChoice, type Warning, XstatError } from "@x/core";
import { checkScales, type PerColumn } from "../least-squares/bandwidth.js";
import type { Frame, Rows } from "../least-squares/rows.js";
import type { Sample } from "../sample/sample.js";
import { rangeOf } from "../sample/summaries.js";
import { binAxes } from "./bins.js";
import { type Clique, junctionTree, readCliques } from "./cliques.js";
import { learnForest } from "./forest.js";
import { GraphicalPilot } from "./graphical.js";
import { HistogramPilot } from "./histogram.js";
import { averagePilots, kernelPilot, type RowPilot } from "./smoothed.js";

const KINDS = ["histogram", "averaged", "kernel", "graphical", "none"] as const;
/** The most cubes, a bandwidth on a side, that a pilot's width may span. */
const MOST_CUBES = 300;
const SHIFTS = [0, 0.2, 0.4, 0.6, 0.8];

/** The rough estimates that can be projected. */
export type PilotKind = (typeof KINDS)[number];

/** Which pilot to project. */
export interface PilotOptions {
  /** The default is `"histogram"`. With `"none"` the sample itself is projected. */
  readonly pilot?: PilotKind;
  /** The width of a bin, or the sd of the pilot's kernel. The default is 2h n^(−¼), over √6 for `"kernel"`. */
  readonly pilotWidth?: PerColumn;
  /**
   * The cliques of a graphical pilot, as `"a*b*c + c*d"` or as lists of names. Columns without names are 1, 2, ….
   * By default a forest is learned.
   */
  readonly model?: string | readonly (readonly (string | number)[])[];
}

/** What is settled once, from all rows, and is then the same in every fold. */
export class PilotPlan {
  readonly kind: PilotKind;
  readonly names: readonly string[];
  readonly cliques?: readonly Clique[];
  private readonly width?: readonly number[];
  private readonly origin: readonly number[];
  /** A kernel blurs as much as a bin does when its sd is this share of the bin's width. */
  private readonly share: number;

  constructor(
    private readonly sample: Sample,
    { pilot = "histogram", pilotWidth, model }: PilotOptions,
  ) {
    this.kind = checkChoice("pilot", pilot, KINDS);
    if (model !== undefined && pilot !== "graphical") {
      throw new XstatError("invalid-option", '`model` needs `pilot` to be "graphical". Set that, or leave it out.');
    }
    if (pilotWidth !== undefined && pilot === "none") {
      throw new XstatError("invalid-option", 'With `pilot` "none" there is no width. Leave out `pilotWidth`.');
    }
    if (pilotWidth !== undefined) this.width = checkScales("pilotWidth", pilotWidth, sample.dimension);
    this.names = sample.names ?? sample.columns.map((_, j) => String(j + 1));
    if (pilot === "graphical")
      this.cliques = model === undefined ? learnForest(sample) : readCliques(model, this.names);
    this.origin = sample.columns.map((column) => rangeOf(column)[0]);
    this.share = pilot === "none" ? 0 : pilot === "kernel" ? 1 / Math.sqrt(6) : 1;
  }

  widthAt(bandwidth: readonly number[]): readonly number[] {
    return this.width ?? bandwidth.map((h) => 2 * h * this.sample.effectiveN ** -0.25 * this.share);
  }

  build(rows: Rows, frame: Frame, width: readonly number[] = this.widthAt(frame.bandwidth)): RowPilot {
    if (this.kind === "kernel" || this.kind === "none") return kernelPilot(rows, frame, width);
    const axesAt = (shift: number): ReturnType<typeof binAxes> =>
      binAxes(rows, frame, { origin: this.origin, width, shift });
    if (this.cliques) return new GraphicalPilot(axesAt(0), rows.shares, junctionTree(this.cliques));
    const histogramAt = (shift: number): RowPilot => new HistogramPilot(axesAt(shift), rows.shares);
    return this.kind === "histogram" ? histogramAt(0) : averagePilots(SHIFTS.map(histogramAt), width.length);
  }

  /** Over how many cubes, a bandwidth on a side, the pilot spreads the mass of one row. */
  spreadAt(bandwidth: readonly number[]): number {
    const reach = { histogram: 1, graphical: 1, averaged: 2, kernel: 6, none: 0 }[this.kind];
    return this.widthAt(bandwidth).reduce((cubes, v, j) => cubes * Math.max(1, (reach * v) / bandwidth[j]), 1);
  }

  isWideAt(bandwidth: readonly number[]): boolean {
    return this.widthAt(bandwidth).some((v, j) => v > this.share * bandwidth[j]);
  }

  /** Refuses a given width whose flat tops would each take more components than can be fitted. */
  checkWidthAt(bandwidth: readonly number[]): void {
    const cubes = (this.width ?? []).reduce((product, v, j) => product * Math.max(1, v / bandwidth[j]), 1);
    if (cubes <= MOST_CUBES) return;
    const reason = `\`pilotWidth\` is so far above the bandwidth (${bandwidth.map((h) => Number(h.toPrecision(4))).join(", ")}) that one row would need hundreds of components. Lower it, or raise \`bandwidth\`.`;
    throw new XstatError("too-large", reason);
  }

  warningsAt(bandwidth: readonly number[]): Warning[] {
    const limit = this.kind === "kernel" ? "the bandwidth over √6" : "the bandwidth";
    const message = `\`pilotWidth\` is above ${limit}. The projection keeps the pilot's blur, so the estimate is too smooth; lower it, or leave it out.`;
    return this.width && this.isWideAt(bandwidth) ? [{ code: "wide-pilot", message }] : [];
  }
}
