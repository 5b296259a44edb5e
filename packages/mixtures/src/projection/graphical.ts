import { categoricalSampler, gather, type RandomStream } from "@x/core";
import { groupItems } from "../lattice/cell-index.js";
import { type BinnedAxis, tabulateBins } from "./bins.js";
import type { Junction } from "./cliques.js";
import type { RowPilot } from "./smoothed.js";

/** A clique's table, given its separator, with the working space of sum-product. */
class Node {
  /** The axes that no earlier clique holds, and each cell's bin on them. */
  readonly own: readonly number[];
  readonly bins: readonly Int32Array[];
  /** Each cell's class on the separator, and its share within that class. */
  readonly classes: Int32Array;
  readonly chances: Float64Array;
  readonly children: Node[] = [];
  /** The own axes, then those of each child's subtree. */
  readonly below: number[];
  /** The class of each cell of the parent. */
  classOfParentCell: Int32Array = new Int32Array(1);
  readonly cellOfRow: Int32Array;
  readonly classOfRow: Int32Array;
  /** By cell: its chance times its own F and its children's messages. */
  readonly terms: Float64Array;
  /** By class: the sum of the terms, the derivative of b in that sum, and its gradient over `below`, divided by it. */
  readonly messages: Float64Array;
  readonly outside: Float64Array;
  pulls: Float64Array = new Float64Array(0);

  constructor({ columns, separator }: Junction, axes: readonly BinnedAxis[], rowShares: Float64Array) {
    const tableOf = (list: readonly number[]): ReturnType<typeof tabulateBins> =>
      tabulateBins(
        list.map((j) => axes[j]),
        rowShares,
      );
    this.own = columns.filter((j) => !separator.includes(j));
    const [table, margin] = [tableOf([...this.own, ...separator]), tableOf(separator)];
    this.bins = table.bins;
    this.cellOfRow = table.cellOfRow;
    this.classOfRow = margin.cellOfRow;
    this.classes = this.classesOf(this);
    this.chances = table.shares.map((share, cell) => share / margin.shares[this.classes[cell]]);
    this.below = [...this.own];
    this.terms = new Float64Array(table.shares.length);
    this.messages = new Float64Array(margin.shares.length);
    this.outside = new Float64Array(margin.shares.length);
  }

  /** The class on this node's separator of each cell of a clique that holds it. */
  classesOf({ bins, cellOfRow }: Node): Int32Array {
    const classes = new Int32Array(bins[0].length);
    for (let i = 0; i < cellOfRow.length; i++) classes[cellOfRow[i]] = this.classOfRow[i];
    return classes;
  }
}

/**
 * The histogram of a decomposable graphical model: a cell's mass is the product of its cliques' shares over that of its
 * separators'. b comes from sum-product over the junction tree, so the cells are never listed. Its derivatives are
 * moments of F′/F under the same model tilted by the F, and take one more pass from the root.
 */
export class GraphicalPilot implements RowPilot {
  /** Each after its parent. */
  private readonly nodes: readonly Node[];
  private readonly pulls: Float64Array;

  constructor(
    private readonly axes: readonly BinnedAxis[],
    rowShares: Float64Array,
    tree: readonly Junction[],
  ) {
    this.nodes = tree.map((junction) => new Node(junction, axes, rowShares));
    for (let k = tree.length - 1; k >= 0; k--) {
      const node = this.nodes[k];
      node.pulls = new Float64Array(node.messages.length * node.below.length);
      if (k === 0) break;
      const parent = this.nodes[tree[k].parent];
      node.classOfParentCell = node.classesOf(parent);
      parent.children.push(node);
      parent.below.push(...node.below);
    }
    this.pulls = new Float64Array(axes.length);
  }

  at(centre: Float64Array): number {
    const { axes, nodes } = this;
    for (let j = 0; j < axes.length; j++) axes[j].moveTo(centre[j]);
    for (let k = nodes.length - 1; k >= 0; k--) {
      const { own, bins, children, terms, chances, classes, messages } = nodes[k];
      terms.set(chances);
      for (let a = 0; a < own.length; a++) scaleBy(terms, axes[own[a]].values, bins[a]);
      for (const child of children) scaleBy(terms, child.messages, child.classOfParentCell);
      messages.fill(0);
      for (let cell = 0; cell < terms.length; cell++) messages[classes[cell]] += terms[cell];
    }
    return nodes[0].messages[0];
  }

  withDerivatives(centre: Float64Array, gradient: Float64Array, hessian: Float64Array): number {
    const { nodes } = this;
    const value = this.at(centre);
    for (let k = nodes.length - 1; k >= 0; k--) this.gatherPulls(nodes[k]);
    nodes[0].below.forEach((j, a) => {
      gradient[j] = value * nodes[0].pulls[a];
    });
    hessian.fill(0);
    nodes[0].outside[0] = 1;
    for (const node of nodes) this.addCurvature(node, hessian);
    const dimension = gradient.length;
    for (let j = 0; j < dimension; j++) {
      for (let l = 0; l < j; l++) {
        hessian[j * dimension + l] += hessian[l * dimension + j];
        hessian[l * dimension + j] = hessian[j * dimension + l];
      }
    }
    return value;
  }

  sampler(): (random: RandomStream) => Float64Array {
    const { axes, nodes } = this;
    const groups = new Map(nodes.map((node) => [node, groupItems(node.classes, node.messages.length)]));
    const visit = (node: Node, group: number, point: Float64Array, random: RandomStream): Float64Array => {
      const { order, starts } = groups.get(node) as ReturnType<typeof groupItems>;
      const cells = order.subarray(starts[group], starts[group + 1]);
      const cell = cells[categoricalSampler(gather(node.chances, cells))(random)];
      node.own.forEach((j, a) => {
        point[j] = axes[j].draw(node.bins[a][cell], random);
      });
      for (const child of node.children) visit(child, child.classOfParentCell[cell], point, random);
      return point;
    };
    return (random) => visit(nodes[0], 0, new Float64Array(axes.length), random);
  }

  /** Writes the gradient of the log of a cell's term, over the axes below its node, to `this.pulls`. */
  private pullsOf({ own, bins, children }: Node, cell: number): void {
    const { axes, pulls } = this;
    let a = 0;
    for (; a < own.length; a++) pulls[a] = axes[own[a]].slopes[bins[a][cell]] / axes[own[a]].values[bins[a][cell]];
    for (let c = 0; c < children.length; c++) {
      const child = children[c];
      const size = child.below.length;
      const start = child.classOfParentCell[cell] * size;
      for (let b = 0; b < size; b++) pulls[a++] = child.pulls[start + b];
    }
  }

  private gatherPulls(node: Node): void {
    const { terms, classes, messages, pulls } = node;
    const size = node.below.length;
    pulls.fill(0);
    for (let cell = 0; cell < terms.length; cell++) {
      if (terms[cell] === 0) continue;
      this.pullsOf(node, cell);
      const share = terms[cell] / messages[classes[cell]];
      for (let a = 0; a < size; a++) pulls[classes[cell] * size + a] += share * this.pulls[a];
    }
  }

  /** Adds, on one side of the diagonal or the other, the second derivatives in pairs of axes that first meet here. */
  private addCurvature(node: Node, hessian: Float64Array): void {
    const { axes, pulls } = this;
    const { own, bins, children, below, terms, classes, outside } = node;
    const dimension = axes.length;
    for (const child of children) child.outside.fill(0);
    for (let cell = 0; cell < terms.length; cell++) {
      const mass = terms[cell] * outside[classes[cell]];
      if (mass === 0) continue;
      this.pullsOf(node, cell);
      let a = 0;
      for (; a < own.length; a++) {
        const { curvatures, values } = axes[own[a]];
        const row = own[a] * dimension;
        hessian[row + own[a]] += (mass * curvatures[bins[a][cell]]) / values[bins[a][cell]];
        for (let b = 0; b < a; b++) hessian[row + below[b]] += mass * pulls[a] * pulls[b];
      }
      for (let c = 0; c < children.length; c++) {
        const child = children[c];
        const group = child.classOfParentCell[cell];
        child.outside[group] += mass / child.messages[group];
        for (const earlier = a, end = a + child.below.length; a < end; a++) {
          for (let b = 0; b < earlier; b++) hessian[below[a] * dimension + below[b]] += mass * pulls[a] * pulls[b];
        }
      }
    }
  }
}

function scaleBy(terms: Float64Array, factors: Float64Array, indices: Int32Array): void {
  for (let cell = 0; cell < terms.length; cell++) terms[cell] *= factors[indices[cell]];
}
