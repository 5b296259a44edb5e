import type { ResamplingOptions, Test, Warning } from "@x/core";
import { christofferssonTest, MOST_WEIGHTED_ITEMS } from "./christoffersson.js";
import { expectedInformation } from "./expected-information.js";
import type { ItemFit } from "./fit.js";
import { fitIndices, type PairMargins } from "./indices.js";
import { itemSets, MOST_SETS, marginCovariance, marginsOf, setCount } from "./margins.js";
import { analysePairs, type PairInput } from "./pairs.js";
import { jointCounter, type Patterns } from "./patterns.js";
import { firstAndSecondOrderTest, project } from "./quadratic-forms.js";
import { christofferssonWarnings, excessVariance, marginWarnings } from "./reliability.js";
import type { ItemModelResult, ItemTests } from "./shapes.js";
import { wholeTableTests } from "./whole-table.js";

/** How well the model fits the respondents who gave every answer. */
export type Assessment = Pick<ItemModelResult, "tests" | "pairs" | "fit" | "warnings">;

export interface AssessOptions extends ResamplingOptions {
  readonly order: number;
  readonly confidence: number;
}

type PairTests = Pick<ItemTests, "m2" | "reduced" | "secondOrder" | "firstAndSecondOrder">;
type PairAssessment = Omit<Assessment, "tests"> & { readonly tests: PairTests };

const NO_TESTS: PairTests = { m2: null, reduced: null, secondOrder: null, firstAndSecondOrder: null };

const undefinedResult = (message: string): Warning => ({ code: "undefined-result", message });

/** Every test of a fit to complete patterns. */
export function assess(names: readonly string[], patterns: Patterns, fit: ItemFit, options: AssessOptions): Assessment {
  const { order, confidence } = options;
  const onPairs = assessPairs(names, patterns, fit, confidence);
  const warnings = [...onPairs.warnings];
  const higher: Record<`m${number}`, Test | null> = {};
  if (order > 2) {
    const margins = onPairs.tests.m2 && compareMargins(patterns, fit, order);
    const test = margins && project(margins.residuals, margins.covariance, margins.derivatives)?.corrected;
    higher[`m${order}`] = test ?? null;
    if (margins && !test) {
      warnings.push(
        undefinedResult(`There is no M${order}, since the covariance of its margins is singular. Lower \`order\`.`),
      );
    }
  }
  const isWeighted = names.length <= MOST_WEIGHTED_ITEMS && onPairs.tests.m2 !== null;
  const christoffersson = isWeighted ? christofferssonTest(patterns, fit.parameters) : null;
  if (isWeighted && !christoffersson) {
    const message =
      "There is no Christoffersson test, since the sample covariance of the margins is singular or the weighted fit does not settle on finite slopes. Use M2.";
    warnings.push(undefinedResult(message));
  }
  if (christoffersson) {
    warnings.push(...christofferssonWarnings(setCount(names.length, 2), Number(christoffersson.df), patterns.total));
  }
  const { pearson, likelihoodRatio, warnings: onTable } = wholeTableTests(patterns, fit, options);
  const { m2, ...others } = onPairs.tests;
  const tests = { m2, ...higher, ...others, christoffersson, pearson, likelihoodRatio };
  return { ...onPairs, tests, warnings: [...warnings, ...onTable] };
}

function compareMargins(
  patterns: Patterns,
  { curves }: ItemFit,
  order: number,
): PairMargins & Omit<PairInput, "information"> {
  const listing = itemSets(patterns.itemCount, order);
  const margins = marginsOf(curves, listing);
  const [count, n] = [jointCounter(patterns), patterns.total];
  const observed = Float64Array.from(listing.sets, (set) => count(set) / n);
  return {
    sets: listing.sets,
    n,
    observed,
    fitted: margins.means,
    residuals: observed.map((share, a) => Math.sqrt(n) * (share - margins.means[a])),
    covariance: marginCovariance(curves, listing, margins),
    derivatives: margins.derivatives,
  };
}

function assessPairs(names: readonly string[], patterns: Patterns, fit: ItemFit, confidence: number): PairAssessment {
  const without = (warning: Warning): PairAssessment => ({
    tests: NO_TESTS,
    pairs: null,
    fit: null,
    warnings: [warning],
  });
  const size = setCount(names.length, 2);
  if (size > MOST_SETS) {
    const message = `The tests on the margins are left out: ${names.length} items make ${size} singles and pairs, and the limit is ${MOST_SETS}. Test up to 109 items at a time, named in \`columns\`.`;
    return without({ code: "too-large", message });
  }
  const singular = undefinedResult(
    "There are no tests on the margins, since the margins do not determine the parameters at this fit. Look for items that repeat one another, or that share no trait.",
  );
  if (fit.curves.slopes.every((slope) => slope === 0)) return without(singular);
  const margins = compareMargins(patterns, fit, 2);
  const information = expectedInformation(fit.curves);
  // The pairs go first, since `project` overwrites the covariance.
  const byPair = analysePairs(names, { ...margins, information });
  const projection = project(margins.residuals, margins.covariance, margins.derivatives);
  if (!byPair || !projection) return { ...without(singular), pairs: byPair?.pairs ?? null };
  const { corrected: m2, reduced } = projection;
  const firstAndSecondOrder = firstAndSecondOrderTest(projection, information);
  return {
    tests: { m2, reduced, secondOrder: byPair.secondOrder, firstAndSecondOrder },
    pairs: byPair.pairs,
    fit: fitIndices(m2, margins, confidence),
    warnings: m2.df === 0 ? [] : marginWarnings(excessVariance(fit.curves, margins, projection.root), margins.n),
  };
}
