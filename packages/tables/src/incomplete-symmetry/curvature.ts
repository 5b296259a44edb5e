// The Hessian of the discrepancy, of order I² for I levels, solved in O(I³). Two cells of θ meet only in the 2I + 1
// partly classified counts. So with an unknown for each of those, whose diagonal entry is −1, the block of θ is diagonal.
// Those unknowns and the chances are the hubs. Eliminating θ leaves a small system in them.
import { type PanelModel, ratio } from "./model.js";

/** A cell of θ is linked to the counts of its row, its column and of neither wave, and to its u, v₀ and v₁. */
const LINKS = 6;
/** A cell with less than this share of its curvature on the diagonal would lose digits, and stays in the small system. */
const LEAST_PIVOT = 1e-6;
/** Stands in for the curvature of a parameter in which the discrepancy is linear. */
export const LEAST_CURVATURE = 1e-6;

export class Curvature {
  readonly gradient: Float64Array;
  /** Of the Hessian. */
  readonly diagonal: Float64Array;
  /** The number of partly classified counts, and of hubs. */
  private readonly marginCount: number;
  private readonly hubCount: number;
  /** The links of the place θ are `links` from `starts[θ]` up to the next start, by rising `hubs`. */
  private readonly starts: Int32Array;
  private readonly hubs: Int32Array;
  private readonly links: Float64Array;
  /** For each cell, where its links lie. Mirror cells share some under symmetry. */
  private readonly slots: Int32Array;
  /** The diagonal of θ's block, and the lower triangle of the hubs'. */
  private readonly own: Float64Array;
  private readonly amongHubs: Float64Array;
  /** For each partly classified count, 1 − y/m and √y/m. */
  private readonly residuals: Float64Array;
  private readonly roots: Float64Array;

  /** The position in the small system of each hub, and of each place; −1 if it has none. */
  private readonly hubPositions: Int32Array;
  private readonly positions: Int32Array;
  /** The reciprocal pivot of each eliminated place, and 0 for the others. */
  private readonly reciprocals: Float64Array;
  private order = 0;
  /** L and D of the small system's LDL′, and the least pivot that each row may have. */
  private system: Float64Array = new Float64Array(0);
  private readonly floors: Float64Array;
  private readonly work: Float64Array;

  constructor(private readonly model: PanelModel) {
    const { levelCount: k, firstU, size, placeOf, uOf, v0Of, v1Of } = model;
    this.marginCount = 2 * k + 1;
    this.hubCount = this.marginCount + size - firstU;
    const hubsOf = (cell: number): number[] => {
      const [i, j, shift] = [Math.floor(cell / k), cell % k, this.marginCount - firstU];
      return [i, k + j, 2 * k, uOf[i] + shift, v0Of[j] + shift, v1Of[j] + shift];
    };
    const hubs: number[] = [];
    this.starts = new Int32Array(firstU + 1);
    this.slots = new Int32Array(LINKS * firstU);
    for (let place = 0; place < firstU; place++) {
      const cells = [place, (place % k) * k + Math.floor(place / k)].filter((cell) => placeOf[cell] === place);
      const linked = [...new Set(cells.flatMap(hubsOf))].sort((a, b) => a - b);
      for (const cell of cells) {
        const slots = hubsOf(cell).map((hub) => hubs.length + linked.indexOf(hub));
        this.slots.set(slots, LINKS * cell);
      }
      this.starts[place + 1] = hubs.push(...linked);
    }
    this.hubs = Int32Array.from(hubs);
    this.links = new Float64Array(hubs.length);
    this.amongHubs = new Float64Array(this.hubCount ** 2);
    this.hubPositions = new Int32Array(this.hubCount);
    this.positions = new Int32Array(size);
    [this.gradient, this.diagonal, this.own, this.reciprocals] = [0, 1, 2, 3].map(() => new Float64Array(size));
    [this.residuals, this.roots] = [0, 1].map(() => new Float64Array(this.marginCount));
    [this.floors, this.work] = [0, 1].map(() => new Float64Array(this.marginCount + size));
  }

  /** Takes the derivatives at a point. */
  measure(shares: Float64Array, point: Float64Array): void {
    const { model, gradient, own, links, slots, amongHubs, residuals, roots, marginCount, hubCount } = this;
    const { levelCount: k, firstU, placeOf, uOf, v0Of, v1Of } = model;
    const fitted = model.predict(point);
    gradient.fill(0);
    own.fill(0);
    links.fill(0);
    amongHubs.fill(0);
    for (let hub = 0; hub < marginCount; hub++) {
      const cell = hub < k ? hub * (k + 1) + k : k * k + hub;
      residuals[hub] = 1 - ratio(shares[cell], fitted[cell]);
      roots[hub] = ratio(Math.sqrt(shares[cell]), fitted[cell]);
      amongHubs[hub * (hubCount + 1)] = -1;
    }
    const neither = 2 * k;
    for (let i = 0; i < k; i++) {
      const u = point[uOf[i]];
      const uHub = uOf[i] - firstU + marginCount;
      for (let j = 0; j < k; j++) {
        const place = placeOf[i * k + j];
        const theta = point[place];
        const v0 = point[v0Of[j]];
        const v1 = point[v1Of[j]];
        const v0Hub = v0Of[j] - firstU + marginCount;
        const v1Hub = v1Of[j] - firstU + marginCount;
        const column = k + j;
        const quotient = ratio(shares[i * (k + 1) + j], fitted[i * (k + 1) + j]);
        const weight = ratio(quotient, fitted[i * (k + 1) + j]);
        // The mean residual of those who answer the first wave and of those who miss it, and its slopes in v₀ and v₁.
        const answered = (1 - quotient) * (1 - v0) + residuals[i] * v0;
        const absent = residuals[column] * (1 - v1) + residuals[neither] * v1;
        const byV0 = residuals[i] - (1 - quotient);
        const byV1 = residuals[neither] - residuals[column];
        gradient[place] += (1 - u) * answered + u * absent;
        gradient[uOf[i]] += theta * (absent - answered);
        gradient[v0Of[j]] += theta * (1 - u) * byV0;
        gradient[v1Of[j]] += theta * u * byV1;

        // The slopes of the complete cell in θ, u and v₀.
        const inTheta = (1 - u) * (1 - v0);
        const inU = -theta * (1 - v0);
        const inV0 = -theta * (1 - u);
        const slot = LINKS * (i * k + j);
        own[place] += weight * inTheta * inTheta;
        links[slots[slot]] += roots[i] * (1 - u) * v0;
        links[slots[slot + 1]] += roots[column] * u * (1 - v1);
        links[slots[slot + 2]] += roots[neither] * u * v1;
        links[slots[slot + 3]] += absent - answered + weight * inTheta * inU;
        links[slots[slot + 4]] += (1 - u) * byV0 + weight * inTheta * inV0;
        links[slots[slot + 5]] += u * byV1;
        amongHubs[uHub * hubCount + i] -= roots[i] * theta * v0;
        amongHubs[uHub * hubCount + column] += roots[column] * theta * (1 - v1);
        amongHubs[uHub * hubCount + neither] += roots[neither] * theta * v1;
        amongHubs[uHub * hubCount + uHub] += weight * inU * inU;
        amongHubs[v0Hub * hubCount + i] += roots[i] * theta * (1 - u);
        amongHubs[v0Hub * hubCount + uHub] += weight * inU * inV0 - theta * byV0;
        amongHubs[v0Hub * hubCount + v0Hub] += weight * inV0 * inV0;
        amongHubs[v1Hub * hubCount + column] -= roots[column] * theta * u;
        amongHubs[v1Hub * hubCount + neither] += roots[neither] * theta * u;
        amongHubs[v1Hub * hubCount + uHub] += theta * byV1;
      }
    }
    this.fillDiagonal();
  }

  private fillDiagonal(): void {
    const { diagonal, own, starts, hubs, links, amongHubs, marginCount, hubCount } = this;
    const { firstU } = this.model;
    for (let place = 0; place < firstU; place++) {
      diagonal[place] = own[place];
      for (let a = starts[place]; a < starts[place + 1] && hubs[a] < marginCount; a++)
        diagonal[place] += links[a] * links[a];
    }
    for (let hub = marginCount, place = firstU; hub < hubCount; hub++, place++) {
      diagonal[place] = amongHubs[hub * (hubCount + 1)];
      for (let at = hub * hubCount; at < hub * hubCount + marginCount; at++)
        diagonal[place] += amongHubs[at] * amongHubs[at];
    }
  }

  /**
   * Factors the Hessian of the free parameters, with its diagonal raised by the share `damping`. Says whether that is
   * positive definite, with each pivot above `tolerance` times its diagonal entry.
   */
  factor(isFree: Uint8Array, damping: number, tolerance: number): boolean {
    const { diagonal, own, starts, hubs, links, amongHubs, positions, hubPositions, reciprocals, floors } = this;
    const { marginCount, hubCount } = this;
    const { firstU, size } = this.model;
    let order = 0;
    for (let hub = 0; hub < hubCount; hub++) {
      const place = hub - marginCount + firstU;
      hubPositions[hub] = hub < marginCount || isFree[place] ? order++ : -1;
      if (hub >= marginCount) positions[place] = hubPositions[hub];
    }
    for (let place = 0; place < firstU; place++) {
      const pivot = own[place] + damping * (diagonal[place] + LEAST_CURVATURE);
      reciprocals[place] = isFree[place] && pivot > LEAST_PIVOT * diagonal[place] ? 1 / pivot : 0;
      positions[place] = isFree[place] && reciprocals[place] === 0 ? order++ : -1;
    }
    this.order = order;
    if (this.system.length < order * order) this.system = new Float64Array(order * order);
    const system = this.system.fill(0, 0, order * order);
    for (let a = 0; a < hubCount; a++) {
      if (hubPositions[a] < 0) continue;
      for (let b = 0; b <= a; b++) {
        if (hubPositions[b] >= 0) system[hubPositions[a] * order + hubPositions[b]] = amongHubs[a * hubCount + b];
      }
    }
    for (let place = 0; place < size; place++) {
      const position = positions[place];
      if (position >= 0) {
        system[position * (order + 1)] += own[place] + damping * (diagonal[place] + LEAST_CURVATURE);
        floors[position] = tolerance * diagonal[place];
      }
      if (place >= firstU || !isFree[place]) continue;
      for (let a = starts[place]; a < starts[place + 1]; a++) {
        const row = hubPositions[hubs[a]];
        if (row < 0) continue;
        if (position >= 0) {
          system[position * order + row] = links[a];
          continue;
        }
        const scaled = links[a] * reciprocals[place];
        for (let b = starts[place]; b <= a; b++) {
          if (hubPositions[hubs[b]] >= 0) system[row * order + hubPositions[hubs[b]]] -= scaled * links[b];
        }
      }
    }
    return this.decompose();
  }

  /** The counts' pivots are all negative. The Hessian is positive definite just when the others are positive. */
  private decompose(): boolean {
    const { system, order, work, floors, marginCount } = this;
    for (let a = 0; a < order; a++) {
      const row = a * order;
      let pivot = system[row + a];
      for (let b = 0; b < a; b++) {
        let entry = system[row + b];
        for (let c = 0; c < b; c++) entry -= work[c] * system[b * order + c];
        work[b] = entry;
        system[row + b] = entry / system[b * (order + 1)];
        pivot -= entry * system[row + b];
      }
      if (!(a < marginCount ? pivot < 0 : pivot > floors[a])) return false;
      system[row + a] = pivot;
    }
    return true;
  }

  /** Writes H⁻¹ times a vector, for the matrix H last factored. Parameters that are not free get 0. */
  solve(vector: Float64Array, solution: Float64Array): Float64Array {
    const { system, order, work, starts, hubs, links, positions, hubPositions, reciprocals } = this;
    const { size } = this.model;
    work.fill(0, 0, order);
    for (let place = 0; place < size; place++) {
      if (positions[place] >= 0) work[positions[place]] += vector[place];
      const scaled = vector[place] * reciprocals[place];
      if (scaled === 0) continue;
      for (let a = starts[place]; a < starts[place + 1]; a++) {
        if (hubPositions[hubs[a]] >= 0) work[hubPositions[hubs[a]]] -= scaled * links[a];
      }
    }
    for (let a = 0; a < order; a++) {
      let value = work[a];
      for (let b = 0; b < a; b++) value -= system[a * order + b] * work[b];
      work[a] = value;
    }
    for (let a = 0; a < order; a++) work[a] /= system[a * (order + 1)];
    for (let a = order - 1; a > 0; a--) {
      const value = work[a];
      for (let b = 0; b < a; b++) work[b] -= system[a * order + b] * value;
    }
    for (let place = 0; place < size; place++) {
      solution[place] = positions[place] >= 0 ? work[positions[place]] : 0;
      if (reciprocals[place] === 0) continue;
      let rest = vector[place];
      for (let a = starts[place]; a < starts[place + 1]; a++) {
        if (hubPositions[hubs[a]] >= 0) rest -= links[a] * work[hubPositions[hubs[a]]];
      }
      solution[place] = rest * reciprocals[place];
    }
    return solution;
  }
}
