import { setBits } from "@x/core";

// Decomposable models, whose generalised design effects sum to a combination of margins: equations (2.4) and (2.6) of
// Rao and Scott (1987). A set of variables is a bit mask, and a graph lists the neighbours of each variable.

/** Up to this many variables the search is exhaustive, over at most 32,768 graphs. */
export const MOST_EXHAUSTIVE = 6;

type Graph = readonly number[];

/** A decomposable model that holds every variable. */
export interface Decomposition {
  readonly cliques: readonly number[];
  /** Those of a junction tree, with repeats and with the empty set between unconnected parts. */
  readonly separators: readonly number[];
  readonly parameterCount: number;
  /** The sum of the model's generalised design effects; NaN if a margin that it needs is not published. */
  readonly trace: number;
}

function countBits(set: number): number {
  let count = 0;
  for (let rest = set; rest; rest &= rest - 1) count++;
  return count;
}

/** Whether each of the inner sets lies within one of the outer. */
function isWithin(inner: readonly number[], outer: readonly number[]): boolean {
  return inner.every((set) => outer.some((other) => (set & other) === set));
}

/** The cliques and separators by maximum cardinality search (Tarjan and Yannakakis 1984), if the graph is chordal. */
function junctionTree(graph: Graph): Pick<Decomposition, "cliques" | "separators"> | undefined {
  const [cliques, separators]: number[][] = [[], []];
  for (let visited = 0, step = 0; step < graph.length; step++) {
    let next = 0;
    for (let v = 0, most = -1; v < graph.length; v++) {
      const count = (visited >> v) & 1 ? -1 : countBits(graph[v] & visited);
      if (count <= most) continue;
      next = v;
      most = count;
    }
    const parents = graph[next] & visited;
    if (step > 0 && !isWithin([parents], cliques)) return undefined;
    if (parents === cliques.at(-1)) cliques.pop();
    else if (step > 0) separators.push(parents);
    cliques.push(parents | (1 << next));
    visited |= 1 << next;
  }
  return { cliques, separators };
}

const isUsable = ({ trace, cliques }: Decomposition): boolean => trace > 0 || cliques.length === 1;

/** Finds the decomposable models that the published margins allow. Models are given by the variables of their terms. */
export class ClosedForms {
  private readonly edges: (readonly [number, number])[];
  private readonly cellCounts = new Map<number, number>();

  /** `sums` holds S(A) for each published margin A, the full table included. */
  constructor(
    private readonly levelCounts: readonly number[],
    private readonly sums: ReadonlyMap<number, number>,
  ) {
    this.edges = levelCounts.flatMap((_, v) => Array.from({ length: v }, (_, u) => [u, v] as const));
  }

  /** The model itself, if it is decomposable and holds every variable. */
  exactly(terms: readonly number[]): Decomposition | undefined {
    const model = this.decompose(this.graphOf(terms));
    return model && isWithin(model.cliques, terms) ? model : undefined;
  }

  /** The largest usable model within these terms; among ties, that of least trace. */
  below(terms: readonly number[]): Decomposition | undefined {
    return this.nearest(terms, 1, (model) => isWithin(model.cliques, terms));
  }

  /** The smallest usable model that contains these terms; among ties, that of greatest trace. */
  above(terms: readonly number[]): Decomposition | undefined {
    return this.nearest(terms, -1, (model) => isWithin(terms, model.cliques));
  }

  /** The margins of a model that are not published. */
  missingMargins({ cliques, separators }: Decomposition): number[] {
    return [...new Set([...cliques, ...separators])].filter((set) => set > 0 && !this.sums.has(set));
  }

  private nearest(
    terms: readonly number[],
    direction: 1 | -1,
    isAllowed: (model: Decomposition) => boolean,
  ): Decomposition | undefined {
    const own = this.exactly(terms);
    if (own && isUsable(own)) return own;
    const byMerit = (a: Decomposition, b: Decomposition): number =>
      Number(isUsable(b)) - Number(isUsable(a)) ||
      direction * (b.parameterCount - a.parameterCount || a.trace - b.trace || 0);
    if (this.levelCounts.length > MOST_EXHAUSTIVE)
      return this.walk(direction, isAllowed, byMerit).filter(isUsable).sort(byMerit)[0];
    let best: Decomposition | undefined;
    this.eachGraph(terms, direction, (graph) => {
      const model = this.decompose(graph);
      if (model && isUsable(model) && isAllowed(model) && (!best || byMerit(model, best) < 0)) best = model;
    });
    return best;
  }

  private graphOf(terms: readonly number[]): number[] {
    return this.levelCounts.map(
      (_, v) => terms.reduce((all, set) => ((set >> v) & 1 ? all | set : all), 0) & ~(1 << v),
    );
  }

  /** Visits the graphs that contain that of the terms, or those whose edges and triangles lie within the terms. */
  private eachGraph(terms: readonly number[], direction: 1 | -1, visit: (graph: Graph) => void): void {
    const graph = this.graphOf(direction > 0 ? [] : terms);
    // For each edge, the variables that share a term with it.
    const company = this.edges.map(([u, v]) =>
      terms.reduce((all, set) => ((set >> u) & (set >> v) & 1 ? all | set : all), 0),
    );
    const decide = (e: number): void => {
      if (e < 0) {
        visit(graph);
        return;
      }
      decide(e - 1);
      const [u, v] = this.edges[e];
      const isOpen = direction > 0 ? company[e] > 0 && (graph[u] & graph[v] & ~company[e]) === 0 : company[e] === 0;
      if (!isOpen) return;
      this.toggle(graph, e);
      decide(e - 1);
      this.toggle(graph, e);
    };
    decide(this.edges.length - 1);
  }

  /** The models met in adding to the empty graph, or taking from the full one, the best edge at each step. */
  private walk(
    direction: 1 | -1,
    isAllowed: (model: Decomposition) => boolean,
    byMerit: (a: Decomposition, b: Decomposition) => number,
  ): Decomposition[] {
    const full = 2 ** this.levelCounts.length - 1;
    const graph = this.levelCounts.map((_, v) => (direction > 0 ? 0 : full & ~(1 << v)));
    const left = new Set(this.edges.keys());
    const met = [this.decompose(graph) as Decomposition];
    for (;;) {
      const [best] = [...left]
        .flatMap((e) => {
          const model = this.decompose(this.toggle([...graph], e));
          return model && isAllowed(model) ? [{ e, model }] : [];
        })
        .sort((a, b) => byMerit(a.model, b.model));
      if (!best) return met;
      this.toggle(graph, best.e);
      left.delete(best.e);
      met.push(best.model);
    }
  }

  private toggle(graph: number[], edge: number): Graph {
    const [u, v] = this.edges[edge];
    graph[u] ^= 1 << v;
    graph[v] ^= 1 << u;
    return graph;
  }

  private decompose(graph: Graph): Decomposition | undefined {
    const tree = junctionTree(graph);
    if (!tree) return undefined;
    const { cliques, separators } = tree;
    let [parameterCount, trace] = [0, this.sumOf(2 ** graph.length - 1)];
    for (const set of cliques) {
      parameterCount += this.cellCount(set);
      trace -= this.sumOf(set);
    }
    for (const set of separators) {
      parameterCount -= this.cellCount(set);
      trace += this.sumOf(set);
    }
    return { cliques, separators, parameterCount, trace };
  }

  private sumOf(set: number): number {
    return set === 0 ? 0 : (this.sums.get(set) ?? Number.NaN);
  }

  private cellCount(set: number): number {
    const count = this.cellCounts.get(set) ?? setBits(set).reduce((cells, v) => cells * this.levelCounts[v], 1);
    this.cellCounts.set(set, count);
    return count;
  }
}
