import type { Alternative, RandomStream, ResamplingOptions, Result, TabulateOptions, Test, Warning } from "@x/core";
import type { Scores } from "../table/scores.js";

export const METHODS = ["subtables", "polynomial", "blocks", "cumulative", "means", "trend", "models"] as const;

/** The ways to split a statistic. */
export type PartitionMethod = "subtables" | "polynomial" | "blocks" | "cumulative" | "means" | "trend" | "models";

/** The options of `partitionTable`. Each names the methods that take it; the others refuse it. */
export interface PartitionOptions extends TabulateOptions, ResamplingOptions {
  /** The default is `"subtables"`. */
  readonly method?: PartitionMethod;
  /** Subtables: every row level in one of some groups, for a split between and within them. */
  readonly rowGroups?: readonly (readonly (string | number)[])[];
  /** Subtables: the same for the columns. */
  readonly columnGroups?: readonly (readonly (string | number)[])[];
  /** Polynomial, trend and models. By default the levels' values if all are numbers, else 1, 2, …. */
  readonly scores?: Scores;
  /** Polynomial: the variables whose levels have no order. */
  readonly nominal?: readonly string[];
  /** Polynomial and blocks: the highest degree that has a part of its own. The default is 2. */
  readonly degree?: number;
  /** Polynomial: first cut the last variable into this many classes of about equal size. */
  readonly bins?: number;
  /** Blocks: the treatments' columns, with one block in each row. */
  readonly columns?: readonly string[];
  /** Cumulative and means: `"taguchi"` (the default), `"nair"`, or a positive weight for each cut. */
  readonly weighting?: "taguchi" | "nair" | readonly number[];
  /** Means: the column of measurements. */
  readonly response?: string;
  /** Trend: `"greater"` is a rising rate. */
  readonly alternative?: Alternative;
  /** Models: the smallest loglinear model. The default is mutual independence. */
  readonly model?: string;
  /** Models: the larger ones, in order. With neither option, each joins one more variable: `a*b + c`, `a*b*c`, …. */
  readonly against?: string | readonly string[];
}

/** A test, which is an F test if it has `denominatorDf`. */
export interface PartitionTest extends Test {
  readonly denominatorDf?: number;
}

/** One part of a statistic. Look it up by `name`. */
export interface PartitionPart {
  readonly name: string;
  /** What the part compares, in words. */
  readonly label: string;
  /** `null` if its variance is 0. */
  readonly statistic: number | null;
  readonly df: number;
  readonly denominatorDf?: number;
  readonly pValue: number | null;
  /** By Holm's method, over all the parts. */
  readonly adjustedPValue: number | null;
  readonly resampledPValue?: number;
  /** Subtables: the version of the part that adds up to Pearson's statistic. */
  readonly pearson?: number;
  /** The signed root of a part that is one polynomial contrast. */
  readonly z?: number;
  /** One for each of `effectLevels`; their squares add up to the statistic. */
  readonly effects?: readonly number[];
}

/** The result of `partitionTable`. Empty levels are left out of all of it. */
export interface PartitionResult extends Result {
  /** The `method` that was asked for. */
  readonly partition: PartitionMethod;
  /** `levels` is `null` for a measurement with over 1,000 distinct values. */
  readonly variables: readonly { readonly name: string; readonly levels: readonly string[] | null }[];
  /** Those that were used, by variable, for the variables whose `levels` are listed. */
  readonly scores: Readonly<Record<string, readonly number[]>>;
  readonly parts: readonly PartitionPart[];
  /** `pearson` and `likelihoodRatio` are of the whole table, except for blocks and means. */
  readonly tests: {
    readonly [Name in
      | "pearson"
      | "likelihoodRatio"
      | "linear"
      | "anderson"
      | "cumulative"
      | "satterthwaite"
      | "pooledSpearman"
      | "spearman"
      | "cochranArmitage"]?: PartitionTest | null;
  };
  /** The nominal levels, or the treatments, that `effects` run over. */
  readonly effectLevels?: readonly string[];
  /** Cumulative and means: the falling weights of the parts in the total, and their df. */
  readonly eigenvalues?: readonly number[];
  readonly multiplicities?: readonly number[];
  /** Cumulative: Pearson's statistic of the columns up to each cut against the rest. */
  readonly cutStatistics?: readonly number[];
  /** Models: the chain, from the smallest. */
  readonly models?: readonly string[];
  /** Trend: the direction, the level that counts as a success, and its rate in each group. */
  readonly alternative?: Alternative;
  readonly success?: string;
  readonly rates?: readonly number[];
}

/** A part before the adjustment for their number. */
export type RawPart = Omit<PartitionPart, "adjustedPValue">;

/** What one method finds. */
export interface Partition extends Omit<PartitionResult, "method" | "partition" | "parts" | "scores" | "warnings"> {
  readonly scores?: PartitionResult["scores"];
  readonly parts: RawPart[];
  readonly warnings: Warning[];
  /** Called only if resamples are wanted. */
  readonly nullLaw?: () => PartitionLaw;
}

/** How the statistics of a partition are drawn under the null hypothesis. */
export interface PartitionLaw {
  /** Writes the statistics of one resample: the tests in their order, then the parts. */
  draw(random: RandomStream, statistics: Float64Array): void;
  /** Turns the statistic of a signed test into one that is extreme when large, as `draw` writes it. */
  readonly orient?: (statistic: number, position: number) => number;
}
