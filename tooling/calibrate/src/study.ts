import type { ExtendedNumber, RandomStream, Warning } from "@x/core";

/** A 95% interval, and the value that it should hold. */
export interface Attempt {
  readonly lower: ExtendedNumber | null;
  readonly upper: ExtendedNumber | null;
  readonly truth: number;
}

/** What one analysis of one simulated sample gave. What is `null` or absent does not exist for that sample. */
export interface Trial {
  readonly warnings: readonly Warning[];
  /** The p-value of each test of a true hypothesis. */
  readonly pValues?: Readonly<Record<string, number | null | undefined>>;
  /** Intervals that are listed under one name share one coverage. A band is one attempt for which `covers` says it all. */
  readonly intervals?: Readonly<Record<string, readonly (Attempt | { readonly covers: boolean })[] | undefined>>;
}

/** A model under which some tests' hypotheses hold, simulated at two sample sizes. */
export interface Study {
  /** The command, then the model, as in "table independence: 3 x 4, uneven margins". */
  readonly name: string;
  /** The small sample size and the large one. */
  readonly sizes: readonly [number, number];
  /** What a size counts, if not observations. */
  readonly unit?: string;
  /** Samples at each size; 2,000 unless they are too dear. */
  readonly runs?: number;
  /** If set, `npm test` runs this many samples at the large size. */
  readonly quickRuns?: number;
  /** Draws a sample and analyses it through the public API. An `XstatError` counts as a refusal. */
  readonly simulate: (size: number, random: RandomStream) => Trial;
  /** Exact or discrete tests, whose size may lie below the band. */
  readonly discrete?: readonly string[];
  /** Tests that divide by an upper bound, since their data allow no more. A size below the band is counted apart. */
  readonly bounded?: readonly string[];
  /** Tests and intervals that are not defaults, each with the reason. They are reported, and not judged. */
  readonly notDefault?: Readonly<Record<string, string>>;
  /** The codes of the warnings that tell a user not to trust these tests and intervals. */
  readonly warnedBy?: readonly string[];
}

/** A mean over simulated samples, such as a rejection rate or an integrated squared error, as a source gives it. */
export interface Figure {
  readonly value: number;
  /** The source's Monte Carlo error. */
  readonly standardError: number;
  /** A further difference to allow, for the source's rounding or where its errors are known to be too small. */
  readonly allowance?: number;
  /** Set if the figure is known not to reproduce: what is known of the cause. */
  readonly differs?: string;
}

/** A simulation from a paper or from an independent implementation, to be run again. */
export interface Reproduction {
  /** The command, then the setting. */
  readonly name: string;
  /** As in "Kim (1995), table 4-1". */
  readonly source: string;
  readonly runs: number;
  /** If set, `npm test` runs this many samples. */
  readonly quickRuns?: number;
  /** One sample's term of each mean; a rejection is `true`. What is `null` is left out of its mean. */
  readonly simulate: (random: RandomStream) => Readonly<Record<string, number | boolean | null>>;
  readonly figures: Readonly<Record<string, Figure>>;
}

/** Each file of `studies/` exports a list of these by default. */
export type Simulation = Study | Reproduction;
