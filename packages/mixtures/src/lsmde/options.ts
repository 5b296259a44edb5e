import { checkChoice, checkFlag, checkNumbers, isList, type WorkOptions, XstatError } from "@x/core";
import { DENSITY_OPTIONS, type DensityOptions } from "../distribution/fields.js";
import type { PerColumn } from "../least-squares/bandwidth.js";
import type { Points } from "../least-squares/points.js";
import { distinctRows } from "../least-squares/rows.js";
import { SAMPLE_OPTIONS, type SampleOptions } from "../sample/sample.js";
import type { Layout } from "./decompose.js";
import { checkMesh } from "./mesh.js";

/** The options of `fitLsmde`. */
export interface LsmdeOptions extends SampleOptions, DensityOptions, WorkOptions {
  /** The sd of every normal component: one number for all columns, one for each, or `"cv"` (the default). */
  readonly bandwidth?: "cv" | PerColumn;
  /** `"gaussian"` by default. `"exponential"` is for positive lifetimes, and has no bandwidth. */
  readonly kernel?: "gaussian" | "exponential";
  /** Put the centres on a mesh with this many points an axis. By default they are on the distinct rows. */
  readonly mesh?: number;
  /** Put the centres on these numbers, or rows of numbers. For exponentials they are the means. */
  readonly centers?: ArrayLike<number> | readonly ArrayLike<number>[];
  /** `"simplex"` (the default) makes a density. On a mesh, `"sum"` allows negative weights, and `"none"` any total. */
  readonly constraint?: "simplex" | "sum" | "none";
  /** Further bandwidths to fit at, each for every column. */
  readonly bandwidthPath?: number | ArrayLike<number>;
  /** For exponentials: also fit by maximum likelihood, starting from the clusters. */
  readonly refine?: boolean;
}

export const LSMDE_OPTIONS = [
  ...SAMPLE_OPTIONS,
  ...DENSITY_OPTIONS,
  "bandwidth",
  "kernel",
  "mesh",
  "centers",
  "constraint",
  "bandwidthPath",
  "refine",
  "onProgress",
  "scheduler",
] as const;

export interface Settings extends Layout {
  readonly kernel: "gaussian" | "exponential";
  readonly path?: readonly number[];
  readonly refine: boolean;
}

export function checkSettings(options: LsmdeOptions, dimension: number): Settings {
  const { bandwidth, bandwidthPath, mesh, centers } = options;
  const kernel = checkChoice("kernel", options.kernel ?? "gaussian", ["gaussian", "exponential"] as const);
  const constraint = checkChoice("constraint", options.constraint ?? "simplex", ["simplex", "sum", "none"] as const);
  const refine = checkFlag("refine", options.refine);
  const isExponential = kernel === "exponential";
  if (isExponential && (bandwidth !== undefined || bandwidthPath !== undefined)) {
    refuse(`The exponential kernel has no bandwidth. Leave out \`bandwidth${bandwidth === undefined ? "Path" : ""}\`.`);
  }
  if (refine && !isExponential) refuse('`refine` needs `kernel` to be "exponential". Set that, or leave it out.');
  if (refine && constraint !== "simplex") refuse("`refine` cannot start from signed weights. Leave out `constraint`.");
  if (mesh !== undefined && centers !== undefined) refuse("Give `mesh` or `centers`, not both.");
  if (mesh === undefined && constraint !== "simplex") {
    refuse("Signed weights need a mesh. Give `mesh`, or leave out `constraint`.");
  }
  return {
    kernel,
    constraint,
    refine,
    mesh: mesh === undefined ? undefined : checkMesh(mesh, dimension),
    centres: centers === undefined ? undefined : checkCentres(centers, dimension, isExponential),
    path: bandwidthPath === undefined ? undefined : checkNumbers("bandwidthPath", bandwidthPath, { above: 0 }),
  };
}

function checkCentres(centers: unknown, dimension: number, arePositive: boolean): Points {
  const rows = Array.from(isList(centers) ? centers : [centers], (row) =>
    checkNumbers("centers", row, arePositive ? { above: 0 } : {}),
  );
  if (rows.length === 0 || rows.some((row) => row.length !== dimension)) {
    refuse(`\`centers\` must list one or more ${dimension === 1 ? "numbers" : `rows of ${dimension} numbers`}.`);
  }
  return distinctRows(rows[0].map((_, j) => Float64Array.from(rows, (row) => row[j]))).points;
}

function refuse(reason: string): never {
  throw new XstatError("invalid-option", reason);
}
