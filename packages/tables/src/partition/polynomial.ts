import {
  checkNumber,
  chiSquaredTest,
  fractionalCounts,
  quote,
  requireLevelOrder,
  suggest,
  type TableData,
  XstatError,
} from "@x/core";
import { levelAt } from "../fitter/axes.js";
import { type Axis, classify } from "./classified.js";
import { MutualIndependence } from "./independence.js";
import { Components } from "./moments.js";
import { binAxis, requireDistinct, type ScoredAxis, scoreAxes } from "./ordered-axes.js";
import { chiSquaredPart, remainderOf, shapeWord } from "./parts.js";
import type { Partition, PartitionOptions, RawPart } from "./shapes.js";

const MOST_LISTED = 1000;
const DEGREES = ["linear", "quadratic", "cubic", "quartic"];

/** The split of Pearson's statistic by orthonormal polynomials (Rayner and Best 2001), for two or more variables. */
export function polynomialPartition(data: TableData, options: PartitionOptions): Partition {
  const degree = checkNumber("degree", options.degree ?? 2, { whole: true, atLeast: 1 });
  const given = classify(data, options);
  const isNominal = nominalFlags(given.axes, options);
  const last = given.axes.length - 1;
  const isBinned = (v: number): boolean => v === last && options.bins !== undefined;
  for (const [v, { name, labels, isNumeric }] of given.axes.entries()) {
    if (!isNumeric && (!isNominal[v] || isBinned(v))) requireLevelOrder({ name, levels: labels() }, data, options);
  }
  const cut = given.axes.map((axis, v) => (isBinned(v) ? binAxis(axis, given.weights, options.bins as number) : axis));
  const { axes, warnings: dropped } = scoreAxes({ ...given, axes: cut }, options.scores);
  const ordered = axes.filter((_, v) => !isNominal[v]);
  for (const { name, scores } of ordered) requireDistinct(name, scores);

  const model = new MutualIndependence(axes);
  const { total, df } = model;
  const cells = model.merge({ codes: axes.map(({ codes }) => codes), weights: given.weights });
  const [pearson, deviance] = model.statistics(cells);
  const components = new Components(axes, isNominal, degree, cells.weights.length);
  const listed = Array.from({ length: components.indices.cellCount }, (_, index) => ({
    index,
    degrees: axes.map((_, v) => levelAt(components.indices, index, v)),
  })).filter(({ degrees }) => degrees.filter(Boolean).length > 1);
  const sums = components.sums(cells);
  const nominal = axes.length === 2 && ordered.length === 1 ? isNominal.indexOf(true) : -1;
  const effects = listed.map(({ degrees }) =>
    axes[nominal]?.totals.map((margin, k) => sums[components.place(degrees.with(nominal, k))] / Math.sqrt(margin)),
  );
  const squares = components.squares(sums);
  const parts = listed.map(({ index, degrees }, k): RawPart => {
    const isSigned = degrees.every((each, v) => each === 0 || !isNominal[v]);
    const name = degrees.map((each, v) => (each > 0 && isNominal[v] ? "*" : each)).join(":");
    const partDf = axes.reduce(
      (all, { totals }, v) => all * (degrees[v] > 0 && isNominal[v] ? totals.length - 1 : 1),
      1,
    );
    return {
      ...chiSquaredPart(name, labelOf(axes, isNominal, degrees), squares[index], partDf),
      z: isSigned ? sums[components.place(degrees)] / Math.sqrt(total) : undefined,
      effects: effects[k] && Array.from(effects[k]),
    };
  });
  const remainder = remainderOf(pearson, df, parts, "all higher degrees");
  const shrink = Math.max(0, (total - 1) / total);
  const linear = ordered.length > 0 ? chiSquaredTest(shrink * squares[listed[0].index], parts[0].df) : null;

  const nullLaw: Partition["nullLaw"] = () => {
    const [sample, measure] = [model.sampler(cells), model.quickStatistics()];
    const first = axes.length === 2 ? 3 : 2;
    return {
      draw(random, statistics) {
        const drawn = sample(random);
        const drawnSquares = components.squares(components.sums(drawn));
        measure(drawn, statistics);
        statistics[2] = shrink * drawnSquares[listed[0].index];
        let rest = statistics[0];
        for (let k = 0; k < listed.length; k++) {
          statistics[first + k] = drawnSquares[listed[k].index];
          rest -= statistics[first + k];
        }
        if (remainder.length > 0) statistics[first + listed.length] = rest;
      },
    };
  };
  return {
    n: total,
    variables: axes.map((axis) => ({ name: axis.name, levels: isListed(axis) ? axis.labels() : null })),
    scores: Object.fromEntries(ordered.filter(isListed).map(({ name, scores }) => [name, scores])),
    tests: {
      pearson: chiSquaredTest(pearson, df),
      likelihoodRatio: chiSquaredTest(deviance, df),
      ...(axes.length === 2 && { linear }),
    },
    parts: [...parts, ...remainder],
    effectLevels: axes[nominal]?.labels(),
    warnings: [...given.warnings, ...dropped, ...fractionalCounts(cells.weights, "survey chisq"), ...model.sparse()],
    nullLaw,
  };
}

/** A measurement has about a level for each unit, and a result holds nothing of that size. */
function isListed({ isNumeric, totals }: ScoredAxis): boolean {
  return !isNumeric || totals.length <= MOST_LISTED;
}

function nominalFlags(axes: readonly Axis[], { nominal = [], scores = {} }: PartitionOptions): boolean[] {
  const names = axes.map(({ name }) => name);
  const refuse = (reason: string): never => {
    throw new XstatError("invalid-option", reason);
  };
  if (names.length < 2)
    refuse(`A partition needs at least two variables, but there is only ${quote(names[0])}. Name them in \`vars\`.`);
  if (!Array.isArray(nominal)) refuse("`nominal` must be a list of variables.");
  for (const name of nominal) {
    if (!names.includes(name))
      refuse(`\`nominal\` names ${quote(name)}, which is not a variable of the table. ${suggest(String(name), names)}`);
    if (scores && Object.hasOwn(scores, name))
      refuse(`${quote(name)} is \`nominal\`, so it takes no \`scores\`. Leave one of them out.`);
  }
  return names.map((name) => nominal.includes(name));
}

function labelOf(axes: readonly ScoredAxis[], isNominal: readonly boolean[], degrees: readonly number[]): string {
  const involved = axes.map((_, v) => v).filter((v) => degrees[v] > 0);
  const [groups, ordered] = [true, false].map((flag) => involved.filter((v) => isNominal[v] === flag));
  if (ordered.length === 1) {
    const by = groups.map((v) => axes[v].name).join(" × ");
    return `${shapeWord(degrees[ordered[0]])} of ${axes[ordered[0]].name} by ${by}`;
  }
  const word = (v: number): string => (isNominal[v] ? "" : `${DEGREES[degrees[v] - 1] ?? `degree ${degrees[v]}`} `);
  return involved.map((v) => word(v) + axes[v].name).join(" × ");
}
