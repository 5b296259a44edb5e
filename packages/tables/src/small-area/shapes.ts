import type { ExtendedNumber, Result, TabulateOptions, Variable, WorkOptions } from "@x/core";
import type { ByCell } from "../table/cells.js";

export interface SmallAreaOptions extends TabulateOptions, WorkOptions {
  /** The column of areas. In a table or nested counts it is the first variable by default. */
  readonly by?: string;
  /** The column of the areas' population sizes, or the sizes in the order of the areas. */
  readonly population?: string | readonly number[];
  /** The share of each area that was sampled. With neither this nor `population`, populations are infinite. */
  readonly samplingFraction?: number;
  /** `"nonignorable"`, the default, gives each pattern of missing answers its own table in each area. */
  readonly mechanism?: "ignorable" | "nonignorable";
  /** Makes the first variable independent of the rest in each such table. */
  readonly independentFirst?: boolean;
  /** `"data-based"` centres the prior on a first, ignorable fit, and so uses the data twice. The default is `"flat"`. */
  readonly prior?: "flat" | "data-based";
  /** [a, b]: the mean share of the first cell of the other variables is at least a bound that is uniform on (a, b). */
  readonly bound?: readonly number[];
  /** Fixes τ. The larger it is, the more alike are the tables. */
  readonly concentration?: number;
  /** Fits each area alone. */
  readonly unpooled?: boolean;
  /** The default is 4. */
  readonly chains?: number;
  /** The sweeps of each chain after its warm-up. By default 1,000, doubled up to 32,000 until the chains have mixed. */
  readonly chainLength?: number;
  /** The level of the equal-tailed credible intervals. The default is 0.95. */
  readonly confidence?: number;
  /** Adds `draws` to the result. */
  readonly keepDraws?: boolean;
  /** A whole number that fixes all randomness. The default is 1. */
  readonly seed?: number;
}

/** One area, with the posterior of its population's share in each cell. */
export interface SmallAreaGroup {
  readonly group: string;
  /** Everyone sampled, the wholly unclassified too. */
  readonly n: number;
  /** `null` if it is taken as infinite. */
  readonly population: number | null;
  /** The units that answered every question. */
  readonly completeCases: number;
  /** The shares among the complete cases, or `null` if there are none. */
  readonly proportions: ByCell<number> | null;
  /** The posterior mean, with its sd and equal-tailed limits below. */
  readonly estimate: ByCell<number>;
  readonly sd: ByCell<number>;
  readonly lower: ByCell<number>;
  readonly upper: ByCell<number>;
}

/** Each innermost list holds the draws of one quantity, chain after chain. */
export interface SmallAreaDraws {
  /** By area, then by cell in the order of `cells`. */
  readonly proportions: readonly (readonly (readonly number[])[])[];
  /** μ, ν and τ: one set, or with `unpooled` one for each area. */
  readonly hyperparameters: readonly {
    readonly first: readonly (readonly number[])[];
    readonly rest: readonly (readonly number[])[];
    readonly concentration: readonly number[];
  }[];
}

export interface SmallAreaResult extends Result {
  readonly n: number;
  readonly variables: readonly Variable[];
  readonly by: string;
  /** The labels of the cells, with the last variable fastest. */
  readonly cells: readonly string[];
  /** For each variable, the number of units that lack it. */
  readonly missing: readonly number[];
  readonly mechanism: "ignorable" | "nonignorable";
  readonly independentFirst: boolean;
  readonly prior: "flat" | "data-based";
  readonly bound: readonly number[] | null;
  readonly confidence: number;
  readonly groups: readonly SmallAreaGroup[];
  /** The posterior means of μ and of ν, which is flat. `null` when unpooled. */
  readonly hyperparameters: { readonly first: readonly number[]; readonly rest: readonly number[] } | null;
  /** Of τ, which has no posterior mean under the flat prior. `null` when unpooled. */
  readonly concentration: { readonly median: number; readonly lower: number; readonly upper: number } | null;
  readonly fit: {
    /** The deviance information criterion: smaller is better. */
    readonly dic: number;
    readonly effectiveParameters: number;
    /** Near 0 for a poor fit. It is no test: under a true model it keeps away from 0 and 1. */
    readonly predictivePValue: number;
    /** From harmonic means, and so noisy. */
    readonly logPseudoMarginalLikelihood: number;
  };
  readonly diagnostics: {
    readonly chains: number;
    readonly chainLength: number;
    /** One sweep in so many is stored. It is above 1 only where all would take too much memory. */
    readonly thinning: number;
    /** Over all proportions and log τ. `null` if all are constant. */
    readonly maxRHat: ExtendedNumber | null;
    readonly minEffectiveSampleSize: number | null;
  };
  readonly converged: boolean;
  /** The sweeps of each chain, with its warm-up. */
  readonly iterations: number;
  readonly draws?: SmallAreaDraws;
}
