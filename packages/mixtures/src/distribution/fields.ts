import {
  checkNumber,
  checkNumbers,
  type ExtendedNumber,
  isList,
  mean,
  type Result,
  type SeedOptions,
  toExtended,
  type Warning,
  XstatError,
} from "@x/core";
import type { Sample } from "../sample/sample.js";
import { completeJoint, completeLine, MOST_DRAWS } from "./distribution.js";
import { type DensityCurve, type DensitySurface, densityCurve, densitySurface } from "./grid.js";
import type { Mode } from "./interfaces.js";
import { toLaw } from "./kinds.js";
import { isJoint, type JointLaw, type Law, lazy } from "./law.js";
import type { StoredDistribution } from "./stored.js";

/** What any density estimator can be asked to report. */
export interface DensityOptions extends SeedOptions {
  /** Where to give `density` and `cdf`: numbers, or for several columns a list of points. */
  readonly at?: number | ArrayLike<number> | readonly ArrayLike<number>[];
  /** The probabilities at which to give `quantiles`. */
  readonly quantiles?: number | ArrayLike<number>;
  /** How many values to draw from the estimate, into `simulation`. */
  readonly draws?: number;
  /** The points of `grid`: by default 512, or 151 a side for two columns. 0 leaves it out. */
  readonly grid?: number;
}

export const DENSITY_OPTIONS = ["at", "quantiles", "draws", "grid", "seed"] as const;

/** A number for one column, and a list with one entry a column for several. */
export type Point = number | readonly number[];

/** The fields that describe an estimate, whatever made it. */
export interface DensityFields {
  /** The columns' names, where the data had any. */
  readonly columns?: readonly string[];
  readonly at?: readonly Point[];
  /** The estimate at each of `at`. It is infinite only at a pole on a bound. */
  readonly density?: readonly ExtendedNumber[];
  /** For several columns, the probability that no coordinate passes the point's. */
  readonly cdf?: readonly number[];
  readonly quantileProbabilities?: readonly number[];
  /** One entry a probability. For several columns it lists the quantile of each column alone. */
  readonly quantiles?: readonly (ExtendedNumber | readonly ExtendedNumber[])[];
  readonly modes: readonly Mode[];
  /** The draws, and their mean. */
  readonly simulation?: { readonly draws: readonly Point[]; readonly mean: Point };
  /** The estimate over a grid, for one or two columns. */
  readonly grid?: DensityCurve | DensitySurface;
  /** The estimate itself, for `toDistribution`. */
  readonly distribution: StoredDistribution;
}

/** What the result of every density estimator holds. */
export interface DensityResult extends Result, DensityFields {}

/** The checked `DensityOptions`. Each of `points` has one entry a column. */
export interface DensityRequest {
  readonly points?: readonly (readonly number[])[];
  readonly probabilities?: readonly number[];
  readonly draws?: number;
  readonly gridSize: number;
  readonly seed: number;
}

/** Refuses bad `DensityOptions`. Call it before a long fit. */
export function checkDensityOptions(options: DensityOptions, dimension: number): DensityRequest {
  const { at, quantiles, draws, grid = dimension === 1 ? 512 : 151, seed = 1 } = options;
  if (grid !== 0) checkNumber("grid", grid, { whole: true, atLeast: 2, atMost: dimension === 1 ? 100_000 : 2000 });
  if (dimension > 2 && options.grid) {
    throw new XstatError("invalid-option", "`grid` needs one or two columns. Use `at` for more.");
  }
  return {
    points: at === undefined ? undefined : checkPoints(at, dimension),
    probabilities:
      quantiles === undefined ? undefined : checkNumbers("quantiles", quantiles, { atLeast: 0, atMost: 1 }),
    draws:
      draws === undefined ? undefined : checkNumber("draws", draws, { whole: true, atLeast: 1, atMost: MOST_DRAWS }),
    gridSize: dimension > 2 ? 0 : grid,
    seed: checkNumber("seed", seed, { whole: true }),
  };
}

function checkPoints(at: NonNullable<DensityOptions["at"]>, dimension: number): number[][] {
  return Array.from(isList(at) ? (at as ArrayLike<unknown>) : [at], (given) => {
    const point = checkNumbers("at", given);
    if (point.length === dimension) return point;
    const wanted = dimension === 1 ? "one number" : `${dimension} coordinates, one for each column`;
    throw new XstatError("invalid-option", `Each point of \`at\` needs ${wanted}, but one has ${point.length}.`);
  });
}

/** What an estimator may add to `densityFields`. */
interface FieldExtras {
  /** The law of `stored`, if it has been made already. */
  readonly law?: Law | JointLaw;
  /** A more exact law for `at`, where the stored one is condensed. */
  readonly exact?: Law | JointLaw;
  /** Receives any warning. */
  readonly warnings?: Warning[];
}

/** The fields that all density results share, to be spread into a result. */
export function densityFields(
  stored: StoredDistribution,
  options: DensityOptions,
  { names }: Pick<Sample, "names">,
  extras: FieldExtras = {},
): DensityFields {
  const law = extras.law ?? toLaw(stored);
  const request = checkDensityOptions(options, isJoint(law) ? law.dimension : 1);
  const fields = isJoint(law)
    ? jointFields(law, (extras.exact ?? law) as JointLaw, request, extras.warnings)
    : lineFields(law, (extras.exact ?? law) as Law, request);
  return { columns: names, quantileProbabilities: request.probabilities, ...fields, distribution: stored };
}

type Described = Omit<DensityFields, "distribution">;

function lineFields(law: Law, exactLaw: Law, request: DensityRequest): Described {
  const [distribution, exact] = [completeLine(law), completeLine(exactLaw)];
  const at = request.points?.map(([x]) => x);
  const draws = request.draws ? distribution.sample(request.draws, { seed: request.seed }) : undefined;
  return {
    at,
    density: at?.map((x) => toExtended(exact.pdf(x))),
    cdf: at?.map(exact.cdf),
    quantiles: request.probabilities?.map((p) => toExtended(distribution.quantile(p))),
    modes: distribution.modes(),
    simulation: draws && { draws, mean: mean(draws) },
    grid: request.gridSize > 0 ? densityCurve(distribution, request.gridSize) : undefined,
  };
}

function jointFields(law: JointLaw, exact: JointLaw, request: DensityRequest, warnings?: Warning[]): Described {
  const peaks = law.peaks();
  if (!peaks.isComplete) {
    const message = "The search for modes stopped at its limit of work, so small ones may be missing from the list.";
    warnings?.push({ code: "approximate", message });
  }
  if (request.points && !law.hasExactCdf()) {
    const message = "In this many columns the cdf comes from quasi-random points, and is good to about 0.0001.";
    warnings?.push({ code: "approximate", message });
  }
  const distribution = completeJoint({ ...law, peaks: () => peaks }, []);
  const axes = Array.from({ length: law.dimension }, (_, j) => j);
  const marginals = lazy(() => axes.map((j) => distribution.marginal(j)));
  const draws = request.draws ? distribution.sample(request.draws, { seed: request.seed }) : undefined;
  return {
    at: request.points,
    density: request.points?.map((point) => toExtended(exact.pdf(point))),
    cdf: request.points?.map((point) => law.cdf(point)),
    quantiles: request.probabilities?.map((p) => marginals().map((marginal) => toExtended(marginal.quantile(p)))),
    modes: distribution.modes(),
    simulation: draws && { draws, mean: axes.map((j) => mean(draws.map((draw) => draw[j]))) },
    grid: request.gridSize > 0 ? densitySurface(law, marginals(), request.gridSize) : undefined,
  };
}
