import { type Cell, type Dataset, type WorkOptions, XstatError } from "@x/core";

export const LONELY_RULES = ["fail", "certainty", "remove", "adjust", "average"] as const;
export const REPLICATE_TYPES = ["jk1", "jk2", "jkn", "brr", "fay", "bootstrap", "successive-difference"] as const;

/** What a stratum with a single PSU adds to a variance. `remove` means `certainty`. */
export type LonelyPsuRule = "fail" | "certainty" | "remove" | "adjust" | "average";

/** How replicate weights were, or are to be, made. */
export type ReplicateType = "jk1" | "jk2" | "jkn" | "brr" | "fay" | "bootstrap" | "successive-difference";

/** The name of a column of true and false (or 1 and 0), or such a list with one value a row. Missing counts as false. */
export type Subset = string | ArrayLike<Cell>;

/** How a sample was drawn. Every survey method takes these beside its own options, or a design made from them. */
export interface DesignOptions extends WorkOptions {
  /** The column of sampling weights. By default, the reciprocal of the sampling fractions in `fpc`, or else 1. */
  readonly weights?: string;
  /** The column of strata. */
  readonly strata?: string;
  /** The columns of sampling units, from the PSU down. An id is read within its parent. By default each row is a PSU. */
  readonly clusters?: string | readonly string[];
  /** One column a stage: population counts if any value exceeds 1, else sampling fractions. */
  readonly fpc?: string | readonly string[];
  /** The default is `fail`. */
  readonly lonelyPsu?: LonelyPsuRule;
  /** The rows to analyse. The others stay in the design, as a correct variance needs. */
  readonly subset?: Subset;
  /** The columns of replicate weights: a list, or the prefix that their numbers follow. */
  readonly replicates?: string | readonly string[];
  /** Sets the variance coefficient of `replicates`. Without them, replicates are built from strata and clusters. */
  readonly replicateType?: ReplicateType;
  /** The variance coefficient, or one for each replicate, in place of the type's. */
  readonly replicateScales?: number | ArrayLike<number>;
  /** Whether replicates are centred on the full-sample estimate (the default) or on their mean. */
  readonly replicateCenter?: "estimate" | "mean";
  /** Fay's ρ, the factor on the half-sample that BRR would drop. */
  readonly fay?: number;
  /** How many bootstrap replicates to build. The default is 500. */
  readonly resamples?: number;
  /** Fixes the bootstrap replicates. The default is 1. */
  readonly seed?: number;
  /** Population totals: columns of levels, named as in the data, and a column `total`. */
  readonly poststratify?: Dataset;
  /** The design's degrees of freedom, in place of PSUs less strata or replicates less 1. */
  readonly designDf?: number;
}

/** The options that say how the sample was drawn, and which rows to use. */
export const SAMPLE_OPTIONS = [
  "weights",
  "strata",
  "clusters",
  "fpc",
  "lonelyPsu",
  "subset",
  "replicates",
  "replicateType",
  "replicateScales",
  "replicateCenter",
  "fay",
  "resamples",
  "seed",
  "poststratify",
  "designDf",
] as const;

export const DESIGN_OPTIONS = [...SAMPLE_OPTIONS, "onProgress", "scheduler"] as const;

/** An option that names columns, as a list. */
export function checkNames(option: string, value: string | readonly string[] | undefined): readonly string[] {
  const names: unknown = typeof value === "string" ? [value] : (value ?? []);
  if (Array.isArray(names) && names.every((name) => typeof name === "string") && new Set(names).size === names.length) {
    return names;
  }
  throw new XstatError("invalid-option", `\`${option}\` must list names of columns, each once.`);
}

/** Refuses the first of some options that is set. The reason follows its name. */
export function refuseOptions<O extends object>(
  options: O,
  names: readonly (keyof O & string)[],
  reason: string,
): void {
  const name = names.find((candidate) => options[candidate] !== undefined);
  if (name !== undefined) throw new XstatError("invalid-option", `\`${name}\` ${reason}`);
}
