import {
  chiSquaredTest,
  mapReplicates,
  type RandomStream,
  type ResamplingOptions,
  type Test,
  tieThreshold,
  type Warning,
  XstatError,
} from "@x/core";
import type { Curves } from "./curves.js";
import { type ItemFit, refitItems } from "./fit.js";
import { constantItems, drawPatterns, type Patterns } from "./patterns.js";
import { Posterior } from "./posterior.js";

const MOST_REDRAWS = 1000;

/** X² and G² on the table of all 2^q patterns, from the patterns that were seen. */
export function wholeTableTests(
  patterns: Patterns,
  fit: ItemFit,
  options: ResamplingOptions,
): { pearson: Test; likelihoodRatio: Test; warnings: Warning[] } {
  const df = 2 ** patterns.itemCount - 1 - fit.parameters.length;
  const observed = statisticsOf(patterns, fit.curves);
  const resampled = options.resamples ? bootstrap(patterns, fit, observed, options.resamples, options) : undefined;
  const [pearson, likelihoodRatio] = observed.map((statistic, k) => ({
    ...chiSquaredTest(statistic, df),
    resampledPValue: resampled?.pValues[k],
  }));
  const advice = resampled ? "their resampled p-values" : "add `resamples`";
  const sparse = sparseTable(patterns, fit.curves, df, advice);
  return { pearson, likelihoodRatio, warnings: [...sparse, ...(resampled?.warnings ?? [])] };
}

/**
 * Each expected count under 5 shifts G² by about 0.15, so more of them than √df move its size out of bounds. The larger
 * ones are counted among the patterns seen, since under 1% of them go unseen.
 */
function sparseTable(patterns: Patterns, curves: Curves, df: number, advice: string): Warning[] {
  const { itemCount, total, counts } = patterns;
  const cells = 2 ** itemCount;
  let cause = `There are under 5 respondents for each of the 2^${itemCount} patterns`;
  if (total >= 5 * cells) {
    const posterior = new Posterior(curves);
    const small = cells - counts.filter((_, p) => total * Math.exp(posterior.observe(patterns, p)) >= 5).length;
    if (small <= Math.sqrt(df)) return [];
    cause = `About ${small} of the ${cells} patterns are expected under 5 times`;
  }
  const message = `${cause}, so the chi-square p-values of X² and G² cannot be trusted. Use M2, or ${advice}.`;
  return [{ code: "sparse", message }];
}

/** X² is ΣO²/E − n, summed as Σ O (O/E − 1) so that a large n does not cancel. */
function statisticsOf(patterns: Patterns, curves: Curves): number[] {
  const posterior = new Posterior(curves);
  let [pearson, deviance] = [0, 0];
  patterns.counts.forEach((count, p) => {
    const logRatio = Math.log(count / patterns.total) - posterior.observe(patterns, p);
    pearson += count * Math.expm1(logRatio);
    deviance += 2 * count * logRatio;
  });
  return [Math.max(0, pearson), Math.max(0, deviance)];
}

function bootstrap(
  { total }: Patterns,
  fit: ItemFit,
  observed: readonly number[],
  resamples: number,
  options: ResamplingOptions,
): { pValues: number[]; warnings: Warning[] } {
  // Slopes that are all 0 are a stationary point, which a refit could not leave.
  const isFlat = fit.curves.slopes.every((slope) => slope === 0);
  const start = fit.parameters.map((value, k) => (isFlat && k >= fit.curves.slopes.length ? 0.3 : value));
  const replicate = (random: RandomStream): { statistics: number[]; redraws: number; converged: boolean } => {
    for (let redraws = 0; redraws < MOST_REDRAWS; redraws++) {
      const drawn = drawPatterns(fit.curves, total, random);
      if (constantItems(drawn).length > 0) continue;
      const { curves, converged } = refitItems(drawn, start);
      return { statistics: statisticsOf(drawn, curves), redraws, converged };
    }
    const reason = `${MOST_REDRAWS} resamples in a row had an item that everybody answered alike. Leave out \`resamples\`, or the items with a very rare answer.`;
    throw new XstatError("degenerate-data", reason);
  };
  const replicates = mapReplicates(resamples, replicate, options);
  const pValues = observed.map(
    (statistic, k) =>
      (1 + replicates.filter(({ statistics }) => statistics[k] >= tieThreshold(statistic)).length) / (resamples + 1),
  );
  const redrawn = replicates.reduce((sum, { redraws }) => sum + redraws, 0);
  const unfinished = replicates.filter(({ converged }) => !converged).length;
  const warnings: Warning[] = [];
  if (redrawn > 0) {
    const message = `${redrawn} of ${resamples + redrawn} resamples had an item that everybody answered alike, and ${redrawn === 1 ? "was" : "were"} drawn again.`;
    warnings.push({ code: "dropped-replicates", message });
  }
  if (unfinished > 0) {
    const message = `The fit did not converge in ${unfinished} of ${resamples} resamples; their statistics count as last computed.`;
    warnings.push({ code: "approximate", message });
  }
  return { pValues, warnings };
}
