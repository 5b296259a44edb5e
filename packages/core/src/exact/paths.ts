// Exact tests build an outcome stage by stage, as a path through a network. Paths that reach one node with one partial
// statistic have the same future, so they are merged and their probabilities added (Mehta and Patel 1983).
import { firstAtLeast, sortTogether } from "../numeric/sort.js";
import type { Ordering } from "./ordering.js";

/** The most paths that a stage may hold: they take about 300 MB. */
export const MOST_PATHS = 5_500_000;

/** The merged paths of one stage. Those at node k lie from `starts[k]` to `starts[k + 1]`, by rising value. */
export interface Paths {
  readonly starts: Int32Array;
  readonly values: Float64Array;
  readonly masses: Float64Array;
  /** The mass of a path and of all later ones at its node. */
  readonly tails: Float64Array;
}

/**
 * Gathers the paths of one stage, merging those whose values agree to `resolution`.
 */
export class PathCollector {
  /** The number of distinct paths so far. */
  size = 0;
  /** The number of paths that `extend` has carried on, before merging: the measure of work done. */
  offered = 0;
  private readonly scale: number;
  /** An open hash table of (node + 1, value, mass), side by side so that a look-up touches one cache line. */
  private slots = new Float64Array(3 * 256);
  private mask = 255;

  constructor(resolution: number) {
    this.scale = 1 / resolution;
  }

  /** A collector whose merging, over `stages` stages, moves no sum by more than a part of the slack for ties. */
  static forOrdering({ observed, threshold }: Pick<Ordering, "observed" | "threshold">, stages: number): PathCollector {
    return new PathCollector((observed - threshold) / (4 * stages));
  }

  /**
   * Carries the paths at `node` along an arc to `child`. Those whose value stays under `hopeless` are dropped, and
   * those that reach `certain` need not be followed: their mass is returned.
   */
  extend(
    paths: Paths,
    node: number,
    child: number,
    value: number,
    weight: number,
    hopeless: number,
    certain: number,
  ): number {
    const end = paths.starts[node + 1];
    const first = firstAtLeast(paths.values, hopeless - value, paths.starts[node], end);
    const last = firstAtLeast(paths.values, certain - value, first, end);
    for (let i = first; i < last; i++) this.add(child, paths.values[i] + value, paths.masses[i] * weight);
    this.offered += last - first;
    return last < end ? paths.tails[last] * weight : 0;
  }

  add(node: number, value: number, mass: number): void {
    const { slots, scale, mask } = this;
    const key = Math.floor(value * scale + 0.5);
    let hash = Math.imul((key | 0) ^ Math.imul(node, 0x9e3779b1), 0x85ebca6b) ^ (key / 4294967296);
    hash = Math.imul(hash ^ (hash >>> 15), 0xc2b2ae35);
    for (let slot = (hash ^ (hash >>> 16)) & mask; ; slot = (slot + 1) & mask) {
      const at = 3 * slot;
      if (slots[at] === 0) {
        slots[at] = node + 1;
        slots[at + 1] = value;
        slots[at + 2] = mass;
        if (++this.size > 0.7 * mask) this.grow();
        return;
      }
      if (slots[at] === node + 1 && Math.floor(slots[at + 1] * scale + 0.5) === key) {
        slots[at + 2] += mass;
        return;
      }
    }
  }

  private grow(): void {
    const old = this.slots;
    // Moving the paths is dearer than empty slots are, until memory counts.
    const factor = this.size < 100_000 ? 4 : 2;
    this.slots = new Float64Array(factor * old.length);
    this.mask = factor * (this.mask + 1) - 1;
    this.size = 0;
    for (let at = 0; at < old.length; at += 3) if (old[at] > 0) this.add(old[at] - 1, old[at + 1], old[at + 2]);
  }

  finish(nodeCount: number): Paths {
    const { slots, size } = this;
    const starts = new Int32Array(nodeCount + 1);
    for (let at = 0; at < slots.length; at += 3) if (slots[at] > 0) starts[slots[at]]++;
    for (let node = 0; node < nodeCount; node++) starts[node + 1] += starts[node];
    const [values, masses, tails] = [new Float64Array(size), new Float64Array(size), new Float64Array(size)];
    const next = starts.slice();
    for (let at = 0; at < slots.length; at += 3) {
      if (slots[at] === 0) continue;
      const place = next[slots[at] - 1]++;
      values[place] = slots[at + 1];
      masses[place] = slots[at + 2];
    }
    for (let node = 0; node < nodeCount; node++) {
      sortTogether(values, masses, starts[node], starts[node + 1]);
      for (let i = starts[node + 1] - 1, tail = 0; i >= starts[node]; i--) {
        tail += masses[i];
        tails[i] = tail;
      }
    }
    return { starts, values, masses, tails };
  }
}
