// The options and data of a multinomial regression, checked.
import { checkChoice, gather, isDataset, quote, quoteList, requireLevelOrder, sum, XstatError } from "@x/core";
import { type CountVectorData, type CountVectors, readCountVectors } from "../count-vectors/count-vectors.js";
import { parseFormula } from "../formula/parse.js";
import { type Formula, termKey, termLabel } from "../formula/terms.js";
import { LINK_NAMES, type MultinomialLink } from "./links.js";
import type { MultinomialOptions } from "./shapes.js";

/** A covariate that differs by category, as its differences from the first category: one row a group. */
export interface Varying {
  readonly name: string;
  readonly values: Float64Array;
}

export interface Input {
  readonly link: MultinomialLink;
  /** `model`, then each of `against`. */
  readonly models: readonly { readonly label: string; readonly formula: Formula }[];
  /** The keys of the terms that `nonparallel` lists. */
  readonly nonparallel: ReadonlySet<string>;
  readonly groups: CountVectors;
  readonly varying: readonly Varying[];
}

const MOST_REPEATED_CELLS = 50_000_000;

export function readInput(data: CountVectorData, options: MultinomialOptions): Input {
  const link = checkChoice("link", options.link ?? "baseline", LINK_NAMES);
  const models = [options.model ?? "1", ...[options.against ?? []].flat()].map((label, k) => ({
    label,
    formula: parseFormula(label, { option: k === 0 ? "model" : "against" }),
  }));
  const formulas = models.map(({ formula }) => formula);
  const nonparallel = nonparallelTerms(options.nonparallel, link, formulas);
  const lists = varyingLists(options.varying, link);
  const columns = lists.flatMap(([, list]) => list.filter((item) => typeof item === "string"));
  const used: Formula = { intercept: true, terms: columns.map((name) => [{ kind: "column", name }]) };
  const groups = repeatGroups(readCountVectors(data, [...formulas, used], options));
  if (link !== "baseline" && options.response !== undefined && isDataset(data)) {
    requireLevelOrder({ name: options.response, levels: groups.allCategories }, data, options);
  }
  return { link, models, nonparallel, groups, varying: lists.map(([name, list]) => differences(name, list, groups)) };
}

function nonparallelTerms(text: string | undefined, link: MultinomialLink, formulas: readonly Formula[]): Set<string> {
  if (text === undefined) return new Set();
  if (link === "baseline") {
    const reason =
      "`nonparallel` is for ordered links; baseline logits have separate slopes already. Leave it out, or set `link`.";
    throw new XstatError("invalid-option", reason);
  }
  const { terms } = parseFormula(text, { option: "nonparallel" });
  const known = new Set(formulas.flatMap((formula) => formula.terms.map(termKey)));
  const stray = terms.find((term) => !known.has(termKey(term)));
  if (stray) {
    const reason = `\`nonparallel\` has the term ${quote(termLabel(stray))}, which \`model\` lacks. Add it there.`;
    throw new XstatError("invalid-option", reason);
  }
  return new Set(terms.map(termKey));
}

function varyingLists(
  varying: MultinomialOptions["varying"] = {},
  link: MultinomialLink,
): [string, readonly (string | number)[]][] {
  const isList = (list: unknown): boolean =>
    Array.isArray(list) && list.every((item) => typeof item === "string" || Number.isFinite(item));
  if (
    typeof varying !== "object" ||
    varying === null ||
    Array.isArray(varying) ||
    !Object.values(varying).every(isList)
  ) {
    const reason = "`varying` must give each name a list of columns or finite numbers, one for each category.";
    throw new XstatError("invalid-option", reason);
  }
  const lists = Object.entries(varying);
  if (lists.length > 0 && link !== "baseline") {
    throw new XstatError("invalid-option", "`varying` is for the baseline link only. Leave out `link`.");
  }
  return lists;
}

function differences(name: string, list: readonly (string | number)[], groups: CountVectors): Varying {
  const { allCategories, kept, frame, totals } = groups;
  if (list.length !== allCategories.length) {
    const reason = `\`varying\` gives ${quote(name)} ${list.length} values, but there are ${allCategories.length} categories (${quoteList(allCategories)}). Give one for each, in that order.`;
    throw new XstatError("invalid-option", reason);
  }
  const [first, ...others] = kept.map((c) => {
    const item = list[c];
    if (typeof item === "number") return new Float64Array(totals.length).fill(item);
    const covariate = frame.covariates.find((candidate) => candidate.name === item);
    if (covariate?.levels === null) return covariate.values;
    const reason = `\`varying\` needs numbers, but the column ${quote(item)} is categorical. Code it as numbers.`;
    throw new XstatError("invalid-data", reason);
  });
  const values = new Float64Array(totals.length * others.length);
  for (const [j, column] of others.entries()) {
    for (let i = 0; i < totals.length; i++) values[i * others.length + j] = column[i] - first[i];
  }
  return { name, values };
}

/** A row that occurs several times is several groups: the tests would change if they were merged. */
function repeatGroups(groups: CountVectors): CountVectors {
  const { weights, counts, totals, frame } = groups;
  if (weights.every((weight) => weight === 1)) return groups;
  const p = groups.categories.length;
  const groupCount = sum(weights);
  if (groupCount * p > MOST_REPEATED_CELLS) {
    const reason = `\`count\` repeats the rows into ${groupCount} groups, too many for memory. Check that it holds frequencies.`;
    throw new XstatError("too-large", reason);
  }
  const sources = new Uint32Array(groupCount);
  for (let i = 0, at = 0; i < weights.length; at += weights[i++]) sources.fill(i, at, at + weights[i]);
  return {
    ...groups,
    counts: new Float64Array(groupCount * p).map((_, cell) => counts[sources[Math.floor(cell / p)] * p + (cell % p)]),
    totals: gather(totals, sources),
    weights: new Float64Array(groupCount).fill(1),
    frame: {
      ...frame,
      rows: sources.map((i) => frame.rows[i]),
      covariates: frame.covariates.map((covariate) => ({ ...covariate, values: gather(covariate.values, sources) })),
    },
  };
}
