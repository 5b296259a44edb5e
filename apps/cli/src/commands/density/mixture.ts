import {
  type CovarianceModel,
  fitMixture,
  type MixtureOptions,
  type MixtureResult,
  type MultinormalComponent,
  type NormalComponent,
} from "@x/mixtures";
import { defineCommand } from "../../command/command.js";
import { columnFlag, FLAGS, numberFlag, toggle, wordFlag } from "../../command/flags.js";
import { list, wholeNumbers } from "../../command/values.js";
import { evidence, formatNumber, formatPercent, plural, statePValue } from "../../report/format.js";
import type { Block } from "../../report/report.js";
import { estimatesTable, factsTable } from "../../report/tables.js";
import { densityBlocks, subjectOf } from "./parts/blocks.js";
import { CLASS_FLAGS, classBlocks, classifyingInput, withFileRows, writeClasses } from "./parts/classes.js";
import { componentsTable, jointComponentsTables } from "./parts/components.js";
import { DENSITY_FLAGS, SAMPLE_FLAGS } from "./parts/flags.js";
import { mixturePanels } from "./parts/mixture-figure.js";
import { observedRows } from "./parts/observed.js";

const MOST_CANDIDATES = 8;
const MOST_COEFFICIENTS = 30;

export default defineCommand<MixtureOptions, MixtureResult>({
  summary: "find subpopulations by fitting Gaussian mixtures, and choose their number",
  details:
    "Each row is one observation, or with --count several equal ones. A row that lacks some of several columns is still used. The three letters of a covariance model say whether volume, shape and orientation are Equal, Variable or the Identity.",
  example: "example:faithful.csv --column waiting --components 1-4",
  flags: {
    ...SAMPLE_FLAGS,
    components: { help: "the numbers of components to try (default: 1-9)", value: "3|1,2|1-9", parse: wholeNumbers },
    covarianceModel: {
      help: "the models to try (default: all): E or V for one column; EII, VII, EEI, VEI, EVI, VVI, EEE, VEE, EVE, VVE, EEV, VEV, EVV or VVV for several",
      value: "A,B",
      parse: (text) => list(text.toUpperCase()),
    },
    criterion: wordFlag("what picks among them: bic (default), icl or aic"),
    noise: toggle("add a uniform component for outliers"),
    prior: wordFlag("flat (default), or conjugate to keep small components from collapsing"),
    labels: columnFlag("a column of known classes, empty where the class is unknown", "labels"),
    ...CLASS_FLAGS,
    interval: wordFlag("standard errors from the information (default), the bootstrap, or none"),
    confidence: FLAGS.confidence,
    resamples: numberFlag("test against one more component with this many samples; also sets the bootstrap's", "B"),
    ...DENSITY_FLAGS,
  },
  input: classifyingInput,
  analyse: withFileRows(fitMixture),
  write: writeClasses,
  report: (fit, context) => ({
    answer: answer(fit),
    blocks: [
      ...componentBlocks(fit),
      testParagraph(fit),
      candidatesTable(fit),
      coefficientsBlock(fit),
      ...classBlocks(fit),
      ...densityBlocks(fit),
    ],
    figure: (kit) => mixturePanels(kit, fit, observedRows(context, fit)),
  }),
});

function describeModel(model: CovarianceModel): string {
  const word = (letter: string): string => (letter === "E" ? "equal" : "varying");
  const [volume, shape, orientation] = model;
  if (!shape) return `${word(volume)} variances`;
  if (shape === "I") return `spheres of ${word(volume)} volume`;
  const sizes = `${word(volume)} volume, ${word(shape)} shape`;
  return `${sizes}, ${orientation === "I" ? "no correlation" : `${word(orientation)} orientation`}`;
}

function answer(fit: MixtureResult): string {
  const { components, covarianceModel, criterion, candidates, noise, n } = fit;
  const what = `${plural(components.length, "component")}${noise ? " and noise" : ""}`;
  const model = `model ${covarianceModel}${components.length > 1 ? `: ${describeModel(covarianceModel)}` : ""}`;
  const name = criterion.toUpperCase();
  const facts = `(${model}; ${name} = ${fit[criterion].toFixed(2)}, n = ${formatNumber(n)})`;
  if (candidates.length === 1) return `A mixture of ${what} was fitted to ${subjectOf(fit)} ${facts}.`;
  const sentence = `By ${name}, the best of ${candidates.length} mixtures for ${subjectOf(fit)} has ${what} ${facts}.`;
  const [rival] = ranked(fit).filter(({ componentCount }) => componentCount !== components.length);
  if (!rival) return sentence;
  const gap = Number(rival[criterion]) - fit[criterion];
  return `${sentence} The nearest other count, ${rival.componentCount}, is ${formatNumber(gap, 3)} behind${gap < 2 ? ", which is too close to call" : ""}.`;
}

function ranked({ candidates, criterion }: MixtureResult): MixtureResult["candidates"] {
  // Models that coincide differ by rounding alone, and must keep the order in which the winner was picked.
  const behind = (a: number | null, b: number | null): number =>
    Math.abs(Number(a) - Number(b)) < 1e-6 ? 0 : Number(a) - Number(b);
  return candidates.filter(({ bic }) => bic !== null).sort((a, b) => behind(a[criterion], b[criterion]));
}

function componentBlocks({ components, noise, prior, columns: names = [] }: MixtureResult): Block[] {
  const notes = [
    noise && `The noise has the remaining weight, ${formatPercent(noise.weight)}.`,
    prior === "conjugate" && "These are the posterior mode under the conjugate prior.",
  ];
  const note = notes.filter(Boolean).join(" ") || undefined;
  return names.length > 1
    ? jointComponentsTables(components as MultinormalComponent[], names, note)
    : [componentsTable(components as NormalComponent[], note)];
}

function testParagraph({ tests, components: { length } }: MixtureResult): Block {
  const test = tests?.likelihoodRatio;
  return (
    test &&
    `There is ${evidence(test.pValue ?? 1)} for ${length + 1} components rather than ${length} (likelihood ratio ${formatNumber(test.statistic)}, bootstrap ${statePValue(test.pValue)}).`
  );
}

function candidatesTable(fit: MixtureResult): Block {
  const { candidates, logLikelihood, parameterCount, aic, bic, icl } = fit;
  if (candidates.length === 1) {
    return factsTable("Fit", {
      "Log likelihood": logLikelihood,
      Parameters: parameterCount,
      AIC: aic,
      BIC: bic,
      ICL: icl,
    });
  }
  const scored = ranked(fit);
  const discarded = candidates.length - scored.length;
  const notes = [
    "Lower is better; mclust prints the opposite sign.",
    discarded > 0 && `Every run was degenerate for ${plural(discarded, "candidate")}.`,
    candidates.length > Math.min(scored.length, MOST_CANDIDATES) && `The JSON result lists all ${candidates.length}.`,
  ];
  return {
    heading: "The best candidates",
    columns: ["Model", "Components", "Parameters", "Log likelihood", "BIC", "ICL", "AIC"],
    rows: scored
      .slice(0, MOST_CANDIDATES)
      .map((c) => [
        c.covarianceModel,
        String(c.componentCount),
        String(c.parameterCount),
        c.logLikelihood,
        c.bic,
        c.icl,
        c.aic,
      ]),
    decimals: 2,
    note: notes.filter(Boolean).join(" "),
  };
}

function coefficientsBlock(fit: MixtureResult): Block {
  const { coefficients, confidence = 0.95, interval, intervalModel, covarianceModel, candidates } = fit;
  if (!coefficients) return undefined;
  const isLong = coefficients.length > MOST_COEFFICIENTS;
  const isCountChosen = candidates.some(({ componentCount }) => componentCount !== fit.components.length);
  const notes = [
    `From the ${interval === "bootstrap" ? "bootstrap" : "observed information"}${isCountChosen ? ", with the number of components taken as known" : ""}.`,
    intervalModel !== covarianceModel &&
      `The standard errors assume ${covarianceModel}. The data chose that, so the limits are those of the unrestricted ${intervalModel}.`,
    isLong && "The JSON result also has those of the spreads.",
  ];
  const shown = coefficients.filter(({ term }) => !isLong || /^(weight|mean)/.test(term));
  return estimatesTable("Standard errors", shown, confidence, notes.filter(Boolean).join(" "));
}
