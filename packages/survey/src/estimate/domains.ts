import { checkNumbers, quote, quoteList, requireLevelOrder, sum, XstatError } from "@x/core";
import { type Coded, countCodes, type LevelOrders, nest, readCoded } from "../design/codes.js";
import type { Design } from "../design/design.js";
import type { UsedRows } from "../design/domains.js";

/** The combinations of some variables that the used rows have, with the last variable running fastest. */
export interface Domains {
  /** Each row's domain, or −1 if it is not used. */
  readonly codes: Int32Array;
  readonly count: number;
  readonly sizes: Int32Array;
  /** Each domain's level of each variable. */
  readonly levels: readonly (readonly string[])[];
}

/** A standard population: the share of each level of a variable. */
export interface Standard {
  readonly variable: Coded;
  readonly shares: Float64Array;
}

/** Splits the used rows into domains. It uses up the codes of `by`. */
export function splitDomains(used: UsedRows, by: readonly Coded[]): Domains {
  let [codes, levels]: [Int32Array, string[][]] = [used.codes, [[]]];
  for (const variable of by) {
    const { codes: finer, parentOf, levelOf } = nest(codes, levels.length, variable);
    levels = Array.from(parentOf, (parent, k) => [...levels[parent], variable.levels[levelOf[k]]]);
    codes = finer;
  }
  return { codes, count: levels.length, sizes: countCodes(codes, levels.length), levels };
}

/** The variable that `standardize` names. */
export function readStandardVariable({ data }: Design, standardize: object, levels?: LevelOrders): Coded {
  const names = typeof standardize === "object" && standardize !== null ? Object.keys(standardize) : [];
  if (names.length !== 1) {
    throw new XstatError(
      "invalid-option",
      "`standardize` must give one variable, with the share of each of its levels.",
    );
  }
  const variable = readCoded(data, names[0], levels);
  requireLevelOrder(variable, data, { levels });
  return variable;
}

/** Shares may be given for all levels of the data, or for just those that the used rows have. */
export function readStandard(variable: Coded, given: ArrayLike<number>, used: UsedRows): Standard {
  const values = checkNumbers("standardize", given, { atLeast: 0 });
  const total = sum(values);
  if (total === 0) throw new XstatError("invalid-option", "`standardize` needs a positive share for some level.");
  const { name, levels, codes } = variable;
  if (values.length === levels.length) return { variable, shares: Float64Array.from(values, (value) => value / total) };
  const counts = countCodes(
    codes.map((code, row) => (used.codes[row] < 0 ? -1 : code)),
    levels.length,
  );
  if (values.length !== counts.filter(Boolean).length) {
    const reason = `\`standardize\` must have one share for each of the ${levels.length} levels of ${quote(name)} (${quoteList(levels)}), but it has ${values.length}.`;
    throw new XstatError("invalid-option", reason);
  }
  let next = 0;
  return { variable, shares: Float64Array.from(counts, (count) => (count > 0 ? values[next++] / total : 0)) };
}
