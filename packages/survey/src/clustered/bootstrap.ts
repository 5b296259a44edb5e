import {
  mapReplicates,
  type RandomStream,
  type ResamplingOptions,
  sum,
  type Test,
  tieThreshold,
  type Warning,
  XstatError,
} from "@x/core";
import {
  type LoglinearEstimator,
  type LoglinearModel,
  type OverdispersedFamily,
  overdispersedMultinomial,
  type SparseClusters,
} from "@x/tables";
import { fitChain } from "../loglinear/models.js";
import { clip, momentsOf, type Sizes } from "./estimators.js";
import type { ClusteredResult } from "./shapes.js";
import { type NullModel, type TestPlan, testModel } from "./tests.js";

/** How data sets are drawn and analysed. */
interface BootstrapPlan extends TestPlan {
  readonly family: OverdispersedFamily;
  readonly sizes: Sizes;
  /** Without a scheduler, since it runs inside a replicate. */
  readonly fitting: LoglinearEstimator;
  readonly options: ResamplingOptions & { readonly resamples: number };
}

interface Replicate {
  readonly statistics: readonly number[];
  readonly correlation: number | null;
  readonly fault?: "unfitted" | "unfinished";
}

function statisticsOf({ tests, comparison }: NullModel): number[] {
  return [...Object.values(tests), ...Object.values(comparison?.tests ?? {})].map(({ statistic }) => Number(statistic));
}

/** Draws clusters of the observed sizes at a model's fit and clipped correlation. */
function clusterSampler(
  { fit, rawCorrelation }: NullModel,
  { family, sizes }: BootstrapPlan,
): (random: RandomStream) => SparseClusters {
  const law = overdispersedMultinomial({
    family,
    probabilities: fit.fitted,
    intraclusterCorrelation: clip(rawCorrelation),
  });
  const cellCount = fit.fitted.length;
  const most = sum(sizes.each.map((size) => Math.min(size, cellCount)));
  const [starts, cells] = [new Int32Array(sizes.each.length + 1), new Int32Array(most)];
  const [counts, drawn] = [new Float64Array(most), new Float64Array(cellCount)];
  return (random) => {
    for (let l = 0, end = 0; l < sizes.each.length; l++) {
      law.draw(random, sizes.each[l], drawn);
      for (let j = 0; j < cellCount; j++) {
        if (drawn[j] === 0) continue;
        cells[end] = j;
        counts[end++] = drawn[j];
      }
      starts[l + 1] = end;
    }
    return { cellCount, starts, cells, counts };
  };
}

/** Adds parametric bootstrap p-values to a null model's tests. Each draw is refitted, with its own design effect. */
export function bootstrap(
  observed: NullModel,
  larger: LoglinearModel | undefined,
  plan: BootstrapPlan,
): NullModel & Required<Pick<ClusteredResult, "resampling">> {
  const { resamples } = plan.options;
  const thresholds = statisticsOf(observed).map(tieThreshold);
  const models = larger ? [observed.fit.model, larger] : [observed.fit.model];
  const draw = clusterSampler(observed, plan);
  const replicate = (random: RandomStream): Replicate => {
    const moments = momentsOf(draw(random), plan.sizes);
    if (moments.totals.includes(plan.sizes.n)) return { statistics: thresholds.map(() => 0), correlation: null };
    try {
      const fits = fitChain(models, moments.totals, plan.fitting);
      const tested = testModel(moments, plan, fits[0], fits[1]);
      const fault = fits.every(({ converged }) => converged) ? undefined : "unfinished";
      return { statistics: statisticsOf(tested), correlation: tested.rawCorrelation, fault };
    } catch (error) {
      if (!(error instanceof XstatError)) throw error;
      return { statistics: thresholds.map(() => Infinity), correlation: null, fault: "unfitted" };
    }
  };
  const replicates = mapReplicates(resamples, replicate, plan.options);

  const count = (holds: (each: Replicate) => boolean): number => replicates.filter(holds).length;
  const attach = <Tests extends Readonly<Record<string, Test>>>(tests: Tests, first: number): Tests => {
    const entries = Object.entries(tests).map(([name, test], k) => {
      const extreme = count(({ statistics }) => statistics[first + k] >= thresholds[first + k]);
      return [name, test.pValue === null ? test : { ...test, resampledPValue: (1 + extreme) / (resamples + 1) }];
    });
    return Object.fromEntries(entries);
  };
  const correlations = replicates.flatMap(({ correlation }) => correlation ?? []);
  const mean = sum(correlations) / correlations.length;
  const spread = Math.sqrt(sum(correlations.map((r) => (r - mean) ** 2)) / (correlations.length - 1));
  const faults = (fault: Replicate["fault"], effect: string): Warning[] => {
    const faulty = count((each) => each.fault === fault);
    return faulty > 0
      ? [{ code: "approximate", message: `${faulty} of ${resamples} resampled data sets ${effect}` }]
      : [];
  };
  const { tests, comparison } = observed;
  return {
    ...observed,
    tests: attach(tests, 0),
    comparison: comparison && { ...comparison, tests: attach(comparison.tests, Object.keys(tests).length) },
    resampling: {
      family: plan.family,
      mean: correlations.length > 0 ? mean : null,
      standardError: correlations.length > 1 ? spread : null,
    },
    warnings: [
      ...observed.warnings,
      ...faults(
        "unfitted",
        "have an empty cell, which this estimator cannot fit. They count as extreme, so the p-values are too large.",
      ),
      ...faults("unfinished", "had fits that stopped short of converging, and are used as they stood."),
    ],
  };
}
