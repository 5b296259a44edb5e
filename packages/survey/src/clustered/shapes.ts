import type { Coefficient, ResamplingOptions, Result, Test, Variable } from "@x/core";
import type { ByStatistic, Phi } from "@x/divergence";
import type { ByCell, OverdispersedFamily } from "@x/tables";
import type { LoglinearModelsOptions } from "../loglinear/models.js";
import type { Agreement } from "./agreement.js";
import type { CorrelationEstimator } from "./estimators.js";
import type { ClusterOptions } from "./sample.js";

/** The options of `fitClusteredLoglinear`. The default model is the saturated one. */
export interface ClusteredOptions extends ClusterOptions, LoglinearModelsOptions, ResamplingOptions {
  /** The Cressie–Read index of the fit. The default, 0, is quasi-likelihood. */
  readonly estimatorLambda?: number;
  /** A convex φ of your own for the fit, in place of `estimatorLambda`. It needs its `curvature`. */
  readonly measure?: Phi;
  /** The Cressie–Read index of `powerDivergence`. The default is 2/3. */
  readonly lambda?: number;
  /** Of the correlation. The default is `semiparametric` where every size occurs twice, and else `pooled`. */
  readonly estimator?: CorrelationEstimator | "weir-hill";
  /** The law for `likelihood` and `resamples`. The default is `dirichlet-multinomial`. */
  readonly family?: OverdispersedFamily;
  /** Also maximise that law's likelihood. */
  readonly likelihood?: boolean;
  /** Also give the power with this many clusters, of the same mix of sizes. */
  readonly powerSize?: number;
  /** The level of the tests behind `selected` and `power`. The default is 0.05. */
  readonly significance?: number;
  /** The level of the intervals. The default is 0.95. */
  readonly confidence?: number;
  /** Also give each cluster's distance from the fit. */
  readonly distances?: boolean;
}

/** A model tested within a larger one. */
export interface ClusteredComparison {
  readonly model: string;
  readonly against: string;
  /** Estimated under the smaller model. */
  readonly designEffect: number;
  /** `difference` is the fall in the minimised divergence; the others measure the distance between the two fits. */
  readonly tests: ByStatistic<Test> & { readonly difference: Test };
}

/** The maximum likelihood fit of an overdispersed law. */
export interface ClusteredLikelihood {
  readonly family: OverdispersedFamily;
  readonly intraclusterCorrelation: number;
  /** From the observed information; `null` at a correlation of 0 or 1. */
  readonly standardError: number | null;
  readonly probabilities: ByCell<number>;
  readonly logLikelihood: number;
  readonly aic: number;
  readonly converged: boolean;
}

/** The result of `fitClusteredLoglinear`. Tests, errors and residuals are corrected by `designEffect`. */
export interface ClusteredResult extends Result {
  readonly variables: readonly Variable[];
  readonly model: string;
  readonly clusterCount: number;
  /** Σ size² / n. */
  readonly weightedClusterSize: number;
  /** The estimator in use, with its correlation clipped to [0, 1] and the design effect that follows. */
  readonly estimator: CorrelationEstimator;
  readonly intraclusterCorrelation: number;
  readonly designEffect: number;
  /** Not clipped; `null` where an estimator does not exist. */
  readonly estimators: Readonly<
    Record<CorrelationEstimator, Readonly<Record<"intraclusterCorrelation" | "designEffect", number | null>>>
  >;
  /** `null` with a `measure`. */
  readonly estimatorLambda: number | null;
  readonly lambda: number;
  readonly confidence: number;
  readonly significance: number;
  readonly tests: ByStatistic<Test>;
  /** The pooled counts, and their fit. */
  readonly observed: ByCell<number>;
  readonly fitted: ByCell<number>;
  readonly probabilities: ByCell<number>;
  readonly standardErrors: ByCell<number>;
  /** Limits for `probabilities`, from the logit scale; `null` in a cell fitted as 0. */
  readonly lower: ByCell<number | null>;
  readonly upper: ByCell<number | null>;
  readonly residuals: Readonly<Record<"pearson" | "adjusted", ByCell<number | null>>>;
  /** Without an intercept; `null` above 5,000 parameters, unless the model is saturated. */
  readonly coefficients: readonly Coefficient[] | null;
  readonly converged: boolean;
  readonly iterations: number;
  readonly comparisons?: readonly ClusteredComparison[];
  /** The position of the model reached by stepping down from the largest: 0 is `model`. */
  readonly selected?: number;
  /** Of the first comparison, or else of the test of fit, with `powerSize` clusters. */
  readonly power?: { readonly local: { readonly probability: number | null; readonly noncentrality: number } };
  readonly powerSize?: number;
  /** For two variables with the same levels. */
  readonly agreement?: Agreement;
  readonly likelihood?: ClusteredLikelihood;
  /** The mean and standard deviation of the raw correlation over the draws from `model`. */
  readonly resampling?: {
    readonly family: OverdispersedFamily;
    readonly mean: number | null;
    readonly standardError: number | null;
  };
  /** Each cluster's Pearson distance from the fit over its df. Its mean is 1 + (size − 1) r. */
  readonly distances?: readonly { readonly cluster: string; readonly size: number; readonly distance: number }[];
}
