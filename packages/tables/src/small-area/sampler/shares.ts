import { drawDirichlet, logEach, type RandomStream } from "@x/core";

const PAIRS = 128;

/**
 * Dirichlet draws, which are most of a sweep. The gamma method is that of `drawGamma` (Marsaglia and Tsang 2000), but
 * its normals are made in batches and no double crosses a call, which halves the time.
 */
export class ShareSampler {
  private readonly normals = new Float64Array(2 * PAIRS);
  private readonly radii = new Float64Array(PAIRS);
  private readonly logs = new Float64Array(PAIRS);
  private used: number = 2 * PAIRS;

  constructor(private readonly random: RandomStream) {}

  /** Replaces the first `size` values, which are Dirichlet parameters, by a draw. */
  draw(values: Float64Array, size: number): void {
    if (size === 1) {
      values[0] = 1;
      return;
    }
    const { random, normals } = this;
    let largest = 0;
    for (let i = 0; i < size; i++) largest = Math.max(largest, values[i]);
    // Logs cost as much as the draws, and are needed only where all the gammas might underflow.
    if (!(largest >= 1)) {
      drawDirichlet(random, values, values.subarray(0, size));
      return;
    }
    let total = 0;
    for (let i = 0; i < size; i++) {
      const shape = values[i];
      const d = shape < 1 ? shape + 2 / 3 : shape - 1 / 3;
      const c = 1 / Math.sqrt(9 * d);
      let cube = 0;
      for (let isKept = false; !isKept; ) {
        if (this.used === normals.length) this.refill();
        const z = normals[this.used++];
        const root = 1 + c * z;
        const u = random.uniform();
        cube = root * root * root;
        isKept =
          root > 0 && (u < 1 - 0.0331 * z * z * z * z || Math.log(u) < 0.5 * z * z + d * (1 - cube + Math.log(cube)));
      }
      values[i] = shape < 1 ? d * cube * Math.exp(Math.log(random.uniform()) / shape) : d * cube;
      total += values[i];
    }
    for (let i = 0; i < size; i++) values[i] /= total;
  }

  /** The polar method (Marsaglia and Bray 1964), keeping both of each pair. */
  private refill(): void {
    const { random, normals, radii, logs } = this;
    for (let i = 0; i < PAIRS; ) {
      const x = 2 * random.uniform() - 1;
      const y = 2 * random.uniform() - 1;
      normals[2 * i] = x;
      normals[2 * i + 1] = y;
      radii[i] = x * x + y * y;
      i += Number(radii[i] < 1);
    }
    logEach(radii, logs);
    for (let i = 0; i < PAIRS; i++) {
      const factor = Math.sqrt((-2 * logs[i]) / radii[i]);
      normals[2 * i] *= factor;
      normals[2 * i + 1] *= factor;
    }
    this.used = 0;
  }
}
