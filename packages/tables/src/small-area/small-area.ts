import {
  cellLabel,
  checkChoice,
  checkConfidence,
  checkFlag,
  checkNumber,
  checkNumbers,
  checkOptionNames,
  checkResampling,
  quote,
  quoteList,
  sealResult,
  sum,
  toExtended,
  type Warning,
  XstatError,
} from "@x/core";
import type { PartlyClassifiedData } from "../partly-classified/partly-classified.js";
import { isMissing } from "../partly-classified/patterns.js";
import { readSurvey, type Survey } from "./areas.js";
import { withDataBasedPrior } from "./data-based-prior.js";
import { layoutOf, type Model } from "./design.js";
import { fitMeasures } from "./fit-measures.js";
import { LARGEST_R_HAT, LEAST_SAMPLE_SIZE, type Posterior, type Sampling, samplePosterior } from "./posterior.js";
import { WARM_UP } from "./sampler/chain.js";
import type { SmallAreaOptions, SmallAreaResult } from "./shapes.js";
import { listDraws, summariseAreas, summarisePool } from "./summary.js";

/** The measures of fit are small differences of log-likelihoods that are as large as the counts. */
const MOST_PRECISE_TOTAL = 1e12;

const OPTIONS = [
  "vars",
  "count",
  "levels",
  "by",
  "population",
  "samplingFraction",
  "mechanism",
  "independentFirst",
  "prior",
  "bound",
  "concentration",
  "unpooled",
  "chains",
  "chainLength",
  "confidence",
  "keepDraws",
  "seed",
  "onProgress",
  "scheduler",
] as const;

/**
 * Estimates each small area's population proportions in a table with missing answers, by the hierarchical
 * Dirichlet-multinomial models of Woo, Nandram and Kim. Areas borrow strength from each other, and by default those who
 * skipped a question may differ from those who answered it. `null`, NaN and "NA" mean "not classified". In nested
 * counts the first axis is the area, and the last position on each other axis is "not classified".
 *
 * @example
 * const north = [[30, 10, 4], [6, 4, 1], [3, 2, 0]];
 * const south = [[8, 2, 0], [7, 3, 2], [1, 0, 1]];
 * const { groups, converged } = fitSmallArea([north, south], { population: [900, 400] });
 * groups[1].n; // => 24
 * converged; // => true
 */
export function fitSmallArea(data: PartlyClassifiedData, options: SmallAreaOptions = {}): SmallAreaResult {
  checkOptionNames(options, OPTIONS);
  const mechanism = checkChoice("mechanism", options.mechanism ?? "nonignorable", [
    "ignorable",
    "nonignorable",
  ] as const);
  const prior = checkChoice("prior", options.prior ?? "flat", ["flat", "data-based"] as const);
  const independentFirst = checkFlag("independentFirst", options.independentFirst);
  const unpooled = checkFlag("unpooled", options.unpooled);
  const keepDraws = checkFlag("keepDraws", options.keepDraws);
  const confidence = checkConfidence(options.confidence);
  const bound = checkBound(options.bound);
  const { concentration } = options;
  if (concentration !== undefined) checkNumber("concentration", concentration, { atLeast: 1e-12, atMost: 1e30 });
  const sampling = checkSampling(options);

  const survey = readSurvey(data, options);
  const { variables, areas } = survey;
  const layout = layoutOf(variables);
  const pools = unpooled ? areas.map((area) => ({ areas: [area] })) : [{ areas }];
  const flat: Model = { layout, pools, isIgnorable: mechanism === "ignorable", independentFirst, bound, concentration };
  const pilot = prior === "data-based" ? withDataBasedPrior(flat, sampling) : { model: flat, converged: true };
  const { model } = pilot;
  const posterior = samplePosterior(model, sampling);

  const { chainLength, thinning, maxRHat, minEffectiveSampleSize } = posterior;
  const missing = variables.map((_, v) =>
    sum(survey.patterns.map((one) => (isMissing(one.missing, v) ? one.total : 0))),
  );
  return sealResult({
    method: `Small-area proportions with ${mechanism} nonresponse`,
    n: survey.total,
    variables,
    by: survey.by,
    cells: Array.from({ length: layout.cellCount }, (_, cell) => cellLabel(variables, cell)),
    missing,
    mechanism,
    independentFirst,
    prior,
    bound: bound ?? null,
    confidence,
    groups: summariseAreas(survey, model, posterior, confidence),
    ...(unpooled ? { hyperparameters: null, concentration: null } : summarisePool(model, posterior, confidence)),
    fit: fitMeasures(areas, posterior.fit),
    diagnostics: {
      chains: sampling.chains,
      chainLength,
      thinning,
      maxRHat: maxRHat === null ? null : toExtended(maxRHat),
      minEffectiveSampleSize,
    },
    converged: posterior.converged && pilot.converged,
    iterations: WARM_UP + chainLength,
    draws: keepDraws ? listDraws(survey, model, posterior) : undefined,
    warnings: [
      ...survey.warnings,
      ...dataWarnings(survey, missing, unpooled),
      ...mixingWarnings(posterior, pilot.converged),
    ],
  });
}

function checkBound(bound: unknown): [number, number] | undefined {
  if (bound === undefined) return undefined;
  const ends = checkNumbers("bound", bound);
  const [a, b] = ends;
  if (ends.length === 2 && a >= 0 && a < b && b < 1) return [a, b];
  const reason = `\`bound\` must be two numbers a and b with 0 <= a < b < 1, but it is ${ends.join(", ")}.`;
  throw new XstatError("invalid-option", reason);
}

function checkSampling({ chains = 4, chainLength, seed, scheduler, onProgress }: SmallAreaOptions): Sampling {
  checkNumber("chains", chains, { whole: true, atLeast: 1, atMost: 1000 });
  if (chainLength !== undefined) checkNumber("chainLength", chainLength, { whole: true, atLeast: 10, atMost: 1e8 });
  return { chains, chainLength, seed: checkResampling({ seed }).seed, scheduler, onProgress };
}

function dataWarnings({ variables, areas, total }: Survey, missing: readonly number[], unpooled: boolean): Warning[] {
  const warnings: Warning[] = [];
  if (areas.length === 1) {
    const message =
      "There is only one area, so it has no others to borrow strength from, and the prior weighs heavily.";
    warnings.push({ code: "one-area", message });
  }
  variables.forEach(({ name }, v) => {
    if (2 * missing[v] <= total) return;
    const message = `${missing[v]} of ${total} units lack ${quote(name)}. The data cannot check what the model assumes about them.`;
    warnings.push({ code: "mostly-missing", message });
  });
  if (total > MOST_PRECISE_TOTAL) {
    const message = "With over 1e12 units, rounding blurs the DIC and the LPML. The proportions are not affected.";
    warnings.push({ code: "approximate", message });
  }
  const blank = areas.filter(({ n, patternSizes }) => patternSizes.at(-1) === n).map(({ name }) => name);
  if (unpooled && blank.length > 0) {
    const message = `These areas have no classified unit, so their estimates are the prior's alone: ${quoteList(blank)}. Leave out \`unpooled\` to predict them from the others.`;
    warnings.push({ code: "unreliable", message });
  }
  return warnings;
}

function mixingWarnings(posterior: Posterior, hasPilotMixed: boolean): Warning[] {
  const { converged, chainLength, maxRHat, minEffectiveSampleSize } = posterior;
  const messages = [
    !hasPilotMixed && "The ignorable fit that sets the data-based prior did not mix. Leave out `prior`.",
    !converged &&
      `The chains have not mixed after ${chainLength} draws each, so the numbers may be wrong: the largest R-hat is ${maxRHat?.toFixed(3)} (at most ${LARGEST_R_HAT} is wanted) and the smallest effective sample size ${Math.floor(minEffectiveSampleSize ?? 0)} (at least ${LEAST_SAMPLE_SIZE}). Raise \`chainLength\`.`,
  ];
  return messages.filter((message) => message !== false).map((message) => ({ code: "not-converged", message }));
}
