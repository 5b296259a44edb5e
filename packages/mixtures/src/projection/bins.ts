import { firstAtLeast, normalDensity, normalUpper, type RandomStream, XstatError } from "@x/core";
import { CellIndex } from "../lattice/cell-index.js";
import type { Frame, Rows } from "../least-squares/rows.js";

/** Bin i of an axis is centred on origin + (i + shift) × width. */
interface Binning {
  readonly origin: readonly number[];
  readonly width: readonly number[];
  readonly shift: number;
}

const REACH = 9;
const TWO_ROOT_PI = 2 * Math.sqrt(Math.PI);
/** Under this width, in bandwidths, the difference of two tails loses more digits than a series does. */
const NARROW = 0.02;

/** The occupied bins of one axis, with the smoothed indicator F of each at the last centre that it was moved to. */
export class BinnedAxis {
  /** Each row's bin, numbered from 0 in rising order among those occupied. */
  readonly binOfRow: Int32Array;
  /** F, F′ and F″ by bin: 0 outside the bins `from` up to `to`, which are within reach of the centre. */
  readonly values: Float64Array;
  readonly slopes: Float64Array;
  readonly curvatures: Float64Array;
  from = 0;
  to = 0;
  private readonly indices: Float64Array;
  private readonly middles: Float64Array;
  private readonly width: number;

  constructor({ points }: Rows, j: number, frame: Frame, { origin, width, shift }: Binning) {
    const seen = new CellIndex(1);
    const index = new Float64Array(1);
    this.binOfRow = new Int32Array(points.count);
    for (let i = 0; i < points.count; i++) {
      index[0] = Math.floor((points.values[i * points.dimension + j] - origin[j]) / width[j] + 0.5 - shift + 1e-9);
      if (!(index[0] <= 2 ** 53)) {
        const reason = `The data span over 2^53 bins of width ${width[j]}. Correct any wild value, raise \`pilotWidth\`, or set \`pilot\` to "kernel".`;
        throw new XstatError("invalid-option", reason);
      }
      this.binOfRow[i] = seen.add(index);
    }
    this.indices = seen.cells.slice(0, seen.size).sort();
    const ranks = new Int32Array(seen.size).map((_, number) => firstAtLeast(this.indices, seen.cells[number]));
    for (let i = 0; i < points.count; i++) this.binOfRow[i] = ranks[this.binOfRow[i]];
    const [start, h] = [origin[j] - frame.origin[j], frame.bandwidth[j]];
    this.middles = this.indices.map((i) => (start + (i + shift) * width[j]) / h);
    this.width = width[j] / h;
    this.values = new Float64Array(seen.size);
    this.slopes = new Float64Array(seen.size);
    this.curvatures = new Float64Array(seen.size);
  }

  moveTo(centre: number): void {
    const { middles, width, values, slopes, curvatures } = this;
    for (let bin = this.from; bin < this.to; bin++) values[bin] = slopes[bin] = curvatures[bin] = 0;
    this.from = firstAtLeast(middles, centre - REACH - width / 2);
    this.to = firstAtLeast(middles, centre + REACH + width / 2, this.from);
    if (width < NARROW) this.fillBySeries(centre);
    else this.fillByTails(centre);
  }

  /** A point drawn evenly from a bin. */
  draw(bin: number, random: RandomStream): number {
    return this.middles[bin] + (random.uniform() - 0.5) * this.width;
  }

  private fillByTails(centre: number): void {
    const { middles, width, values, slopes, curvatures } = this;
    const scale = TWO_ROOT_PI / width;
    // The upper edge of the bin before, with its density and its outer tail, which a neighbour shares.
    let upper = Number.NaN;
    let upperDensity = 0;
    let upperTail = 0;
    for (let bin = this.from; bin < this.to; bin++) {
      const edge = middles[bin] - centre - width / 2;
      const isShared = Math.abs(edge - upper) < 1e-12 * width;
      const lower = isShared ? upper : edge;
      const lowerDensity = isShared ? upperDensity : normalDensity(lower);
      const lowerTail = isShared ? upperTail : normalUpper(Math.abs(lower));
      upper = edge + width;
      upperDensity = normalDensity(upper);
      upperTail = normalUpper(Math.abs(upper));
      values[bin] = scale * (lower < 0 && upper > 0 ? 1 - lowerTail - upperTail : Math.abs(lowerTail - upperTail));
      slopes[bin] = scale * (lowerDensity - upperDensity);
      curvatures[bin] = scale * (lower * lowerDensity - upper * upperDensity);
    }
  }

  /** The r-th derivative of F is φ(t) [He_r + v²/24 He_(r+2) + v⁴/1920 He_(r+4)], t being the bin's middle less μ. */
  private fillBySeries(centre: number): void {
    const second = this.width ** 2 / 24;
    const fourth = this.width ** 4 / 1920;
    for (let bin = this.from; bin < this.to; bin++) {
      const t = this.middles[bin] - centre;
      const he2 = t * t - 1;
      const he3 = t * he2 - 2 * t;
      const he4 = t * he3 - 3 * he2;
      const he5 = t * he4 - 4 * he3;
      const height = TWO_ROOT_PI * normalDensity(t);
      this.values[bin] = height * (1 + second * he2 + fourth * he4);
      this.slopes[bin] = height * (t + second * he3 + fourth * he5);
      this.curvatures[bin] = height * (he2 + second * he4 + fourth * (t * he5 - 5 * he4));
    }
  }
}

export function binAxes(rows: Rows, frame: Frame, binning: Binning): BinnedAxis[] {
  return binning.width.map((_, j) => new BinnedAxis(rows, j, frame, binning));
}

/** The occupied cells of the table of some axes: `bins[a][cell]`, each cell's share, and each row's cell. */
interface SparseTable {
  readonly bins: readonly Int32Array[];
  readonly shares: Float64Array;
  readonly cellOfRow: Int32Array;
}

export function tabulateBins(axes: readonly BinnedAxis[], rowShares: Float64Array): SparseTable {
  const index = new CellIndex(axes.length);
  const cell = new Float64Array(axes.length);
  const cellOfRow = new Int32Array(rowShares.length);
  for (let i = 0; i < cellOfRow.length; i++) {
    for (let a = 0; a < axes.length; a++) cell[a] = axes[a].binOfRow[i];
    cellOfRow[i] = index.add(cell);
  }
  const shares = new Float64Array(index.size);
  for (let i = 0; i < cellOfRow.length; i++) shares[cellOfRow[i]] += rowShares[i];
  const bins = axes.map((_, a) => new Int32Array(index.size).map((_, c) => index.cells[c * axes.length + a]));
  return { bins, shares, cellOfRow };
}
