import {
  emptyLevels,
  isCountTable,
  isDataset,
  quote,
  quoteList,
  sum,
  type TabulateOptions,
  type Variable,
  type Warning,
  XstatError,
} from "@x/core";
import { type PartlyClassifiedData, readPartlyClassified } from "../partly-classified/partly-classified.js";
import { paddedCounts } from "../partly-classified/patterns.js";
import { joinLevels, sameLevels } from "../square/input.js";
import { marginsOf, requireTwo } from "../table/open-cells.js";

export interface Panel {
  readonly variables: readonly Variable[];
  /** Flat, with one more row and column than there are levels, for "not classified". */
  readonly counts: Float64Array;
  /** The block of complete pairs. */
  readonly complete: Float64Array;
  readonly warnings: readonly Warning[];
}

/** The time grows as the cube of the levels. More than this are most likely a measurement or an identifier. */
const MOST_LEVELS = 200;

/** Tabulates the two waves, and matches their levels by label. */
export function readPanel(data: PartlyClassifiedData, options: TabulateOptions): Panel {
  const { variables: pair, patterns, warnings } = readPartlyClassified(data, options, { keepEmptyLevels: true });
  requireTwo(pair);
  const oneSided = pair.map(({ levels }, v) => levels.filter((level) => !pair[1 - v].levels.includes(level)));
  // Records cannot show a level that nobody chose, so there one wave may lack some of the other's.
  const mayJoin = !isCountTable(data) && isDataset(data) && oneSided.some(({ length }) => length === 0);
  const listed = pair.find(({ name }) => Object.hasOwn(options.levels ?? {}, name));
  const all = mayJoin ? joinLevels(pair, listed) : sameLevels(pair);

  const given = paddedCounts(pair, patterns);
  const [height, width] = pair.map(({ levels }) => levels.length + 1);
  const margins = marginsOf(given, height, width);
  const isSeen = (level: string, v: number): boolean => margins[v][pair[v].levels.indexOf(level)] > 0;
  const levels = all.filter((level) => isSeen(level, 0) || isSeen(level, 1));
  const [down, across] = pair.map((own) => [...levels.map((level) => own.levels.indexOf(level)), own.levels.length]);
  checkLevels(levels);
  const rows = down.map((i) => across.map((j) => (i < 0 || j < 0 ? 0 : given[i * width + j])));
  const complete = Float64Array.from(rows.slice(0, -1).flatMap((row) => row.slice(0, -1)));
  if (sum(complete) === 0) {
    const reason =
      "There is no complete pair: no unit answered at both waves, so nothing links them. Check the data and `vars`.";
    throw new XstatError("degenerate-data", reason);
  }
  if (patterns.every(({ missing }) => missing === 0)) {
    const reason =
      'No answer is missing, so use table square. If some are, label them "NA", or put their counts last in each row and column of an array.';
    throw new XstatError("degenerate-data", reason);
  }
  const unseen = all.filter((level) => !levels.includes(level));
  const lacking = pair.flatMap(({ name }, v) =>
    neverSeen(
      name,
      levels.filter((level) => !isSeen(level, v)),
    ),
  );
  return {
    variables: pair.map(({ name }) => ({ name, levels: [...levels] })),
    counts: Float64Array.from(rows.flat()),
    complete,
    warnings: [...warnings, ...emptyLevels(pair[0].name, unseen), ...lacking],
  };
}

function checkLevels(levels: readonly string[]): void {
  if (levels.length < 2) {
    const found = levels.length === 0 ? "none" : `only one level, ${quote(levels[0])}`;
    const reason = `A square table needs at least two levels with observations, but it has ${found}. Check the data and \`vars\`.`;
    throw new XstatError("degenerate-data", reason);
  }
  if (levels.length > MOST_LEVELS) {
    const reason = `The square table has ${levels.length} levels, and the limit is ${MOST_LEVELS}. Group the levels, or change \`vars\`.`;
    throw new XstatError("too-large", reason);
  }
}

function neverSeen(name: string, levels: readonly string[]): Warning[] {
  const message = `${quote(name)} is never seen to be ${quoteList(levels)}, though the other wave is. The fit may put any number of missing answers there; check the labels.`;
  return levels.length > 0 ? [{ code: "unreliable", message }] : [];
}
