import type { OpenCells } from "../table/open-cells.js";
import { boundaryWarning, type Parameters, type SquareFit } from "./fit.js";
import { flowComponents, type Pairs, pairsWhere, rankOf, referencesOf, sharePairs } from "./pairs.js";
import { fitPotentials, informationAt, type Potentials, shareAt } from "./potentials.js";

/** How each pair's total divides under QS_t. */
interface Asymmetry extends Omit<SquareFit, "fitted" | "df"> {
  share(i: number, j: number): number;
}

/** A bound with less slack than this has been reached. */
const REACHED = 1e-6;

/** QS_t of Kateri, Mohammadi and Sturmfels (2015); at t = 0, the quasi-symmetry of Caussinus (1965). */
export function fitQuasiSymmetry(table: OpenCells, edges: Pairs, t: number): SquareFit {
  const { share, ...rest } = fitAsymmetry(table, edges, edges, t);
  const df = edges.first.length - rankOf(edges);
  return { ...rest, df, fitted: df === 0 ? table.counts : sharePairs(table, edges, share) };
}

/** Fits the shares on the `edges`, and keeps them between 0 and 1 on all the `bounded` pairs. */
export function fitAsymmetry(table: OpenCells, edges: Pairs, bounded: Pairs, t: number): Asymmetry {
  const { width, counts } = table;
  const flows = flowComponents(table);
  // Where units only ever move one way between two sets of levels, the likelihood rises as those sets draw apart.
  const isOneWay = edges.first.some((i, e) => flows[i] !== flows[edges.second[e]]);
  const references = referencesOf(edges);
  if (t === 0 && isOneWay) {
    const within = pairsWhere(
      table,
      (i, j) => flows[i] === flows[j] && counts[i * width + j] + counts[j * width + i] > 0,
    );
    return limitingAsymmetry(table, fitPotentials(within, 0), flows, references);
  }
  const { u, bounds, converged, iterations } = fitPotentials(t > 0 ? bounded : edges, t);
  const isReached = isOneWay || bounds.some(({ slack }) => slack < REACHED);
  const shares = new Map<number, number>();
  for (const { pair, side, slack } of bounds) {
    if (slack > 1e-9) continue;
    shares.set(bounded.first[pair] * width + bounded.second[pair], side > 0 ? 0 : 1);
    shares.set(bounded.second[pair] * width + bounded.first[pair], side > 0 ? 1 : 0);
  }
  const parameters = (levels: readonly string[]): Parameters => {
    const inverse = isReached ? undefined : informationAt(edges, t, u).inverse();
    return levelParameters(levels, references, t, (k) => u[k] - u[references[k]], inverse);
  };
  return {
    share: (i, j) => (isReached ? shares.get(i * width + j) : undefined) ?? Math.max(0, shareAt(u[i] - u[j], t)),
    converged,
    iterations,
    warnings: boundaryWarning(isReached),
    parameters,
  };
}

/** At t = 0 the strongly connected sets are infinitely far apart, in tiers by the longest chain of moves out of each. */
function limitingAsymmetry(
  { width, counts }: OpenCells,
  { u, converged, iterations }: Potentials,
  flows: Int32Array,
  references: Int32Array,
): Asymmetry {
  const tiers = new Int32Array(width);
  const reaches = Array.from(u, (_, flow) => 1n << BigInt(flow));
  for (const i of Array.from(u.keys()).sort((a, b) => flows[a] - flows[b])) {
    for (let j = 0; j < width; j++) {
      if (counts[i * width + j] === 0 || flows[i] === flows[j]) continue;
      tiers[flows[i]] = Math.max(tiers[flows[i]], tiers[flows[j]] + 1);
      reaches[flows[i]] |= reaches[flows[j]];
    }
  }
  const leadsTo = (i: number, j: number): boolean => ((reaches[flows[i]] >> BigInt(flows[j])) & 1n) === 1n;
  const gap = (k: number): number => {
    const reference = references[k];
    if (flows[k] === flows[reference]) return u[k] - u[reference];
    return leadsTo(k, reference) ? Infinity : leadsTo(reference, k) ? -Infinity : Number.NaN;
  };
  return {
    share: (i, j) =>
      tiers[flows[i]] === tiers[flows[j]] ? shareAt(u[i] - u[j], 0) : Number(tiers[flows[i]] > tiers[flows[j]]),
    converged,
    iterations,
    warnings: boundaryWarning(true),
    parameters: (levels) => levelParameters(levels, references, 0, gap),
  };
}

/** The a of each level but the references, from its u. */
function levelParameters(
  levels: readonly string[],
  references: Int32Array,
  t: number,
  gap: (level: number) => number,
  covariance?: Float64Array,
): Parameters {
  const free = Array.from(levels.keys()).filter((k) => references[k] !== k);
  const s = 1 - t;
  return {
    terms: free.map((k) => `level=${levels[k]}`),
    estimates: free.map((k) => (s === 0 ? gap(k) : Math.expm1(s * gap(k)) / s)),
    variances: free.map((k) =>
      covariance ? covariance[k * levels.length + k] * Math.exp(2 * s * gap(k)) : Number.NaN,
    ),
  };
}
