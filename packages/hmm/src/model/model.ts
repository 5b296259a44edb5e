export const FAMILIES = ["exponential", "gamma"] as const;

/** The law of each component of the wet-day amounts. */
export type AmountFamily = "exponential" | "gamma";

/** A gamma law for the excess over the wet-day threshold, with mean `shape` / `rate`. */
export interface AmountComponent {
  /** The chance that a day in this state is wet and draws from this component. */
  readonly weight: number;
  readonly shape: number;
  readonly rate: number;
}

/** A weather state. Its `dryProbability` and its weights sum to 1. */
export interface WeatherState {
  readonly dryProbability: number;
  readonly components: readonly AmountComponent[];
}

/** A number of days in a component, and their sums of the excess and of its log. */
export interface AmountCounts {
  readonly count: number;
  readonly sum: number;
  readonly sumLog: number;
}

/** All that the hidden states and components say of the parameters. */
export interface HmmCounts {
  /** The sequences that start in each state. */
  readonly initial: readonly number[];
  readonly transition: readonly (readonly number[])[];
  /** The dry days of each state. */
  readonly dry: readonly number[];
  readonly amounts: readonly (readonly AmountCounts[])[];
}

/** The expected counts of a component and its prior, which fix the posterior of a component's shape and rate. */
export interface AmountPosterior extends AmountCounts {
  /** The shape of the gamma prior on the rate. */
  readonly priorShape: number;
  /** The prior mean of the excess. */
  readonly priorMean: number;
}

/** The variational posterior. `initial`, `transition` and `weights` are Dirichlet parameters. */
export interface HmmPosterior {
  readonly initial: readonly number[];
  readonly transition: readonly (readonly number[])[];
  /** A row for each state: the dry day first, then the components. */
  readonly weights: readonly (readonly number[])[];
  readonly amounts: readonly (readonly AmountPosterior[])[];
  /** How the unseen counts may differ from those expected: by the sum of these, each times a standard normal draw. */
  readonly shifts?: readonly HmmCounts[];
}

/** The generator of one station in one season. */
export interface HmmModel {
  /** The station; `null` fits any. */
  readonly group: string | null;
  /** From 1 for January to 12. */
  readonly months: readonly number[];
  /** A wet day's amount is this plus a draw from a component. */
  readonly wetThreshold: number;
  readonly family: AmountFamily;
  /** The chance of each state on the first day of a sequence. */
  readonly initial: readonly number[];
  /** Row j holds the chances of tomorrow's states after state j. */
  readonly transition: readonly (readonly number[])[];
  readonly states: readonly WeatherState[];
  /** Present after variational Bayes. */
  readonly posterior?: HmmPosterior;
}

/** What a model file holds, as JSON. */
export interface HmmModelFile {
  readonly format: "xstat-hmm";
  readonly version: 1;
  readonly models: readonly HmmModel[];
}

/** A model file's content, one model, or a result of `fitHmm`. */
export type HmmModelSource = HmmModelFile | HmmModel | { readonly groups: readonly HmmModel[] };

/** The numbers of a model, without its place and season. */
export type Parameters = Pick<HmmModel, "initial" | "transition" | "states">;
