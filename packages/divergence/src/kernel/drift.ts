import type { Warning } from "@x/core";

/** A shift of the statistic by this many standard deviations takes a size of 5% to about 6.5%. */
const TOLERATED = 0.12;

/**
 * Watches for a fault that the usual rule on small counts misses. Each cell adds about (λ − 1)(3λ − 2)/(12E) too much to
 * the mean of a power divergence (Cressie and Read 1984). Over many cells this outgrows the standard deviation, even
 * where every expected count E is large.
 */
export class Drift {
  private cells = 0;
  private small = 0;
  private reciprocals = 0;

  add(expected: Float64Array, start: number, end: number): void {
    let cells = 0;
    let small = 0;
    let reciprocals = 0;
    for (let i = start; i < end; i++) {
      if (!(expected[i] > 0)) continue;
      cells++;
      if (expected[i] < 5 - 1e-9) small++;
      // E − 1 takes in the next term of the likelihood ratio's series.
      reciprocals += 1 / (expected[i] > 2 ? expected[i] - 1 : 1);
    }
    this.cells += cells;
    this.small += small;
    this.reciprocals += reciprocals;
  }

  /** It keeps quiet where over a fifth of the expected counts are under 5, since every method warns of that itself. */
  warnings(lambda: number, df: number): Warning[] {
    const { cells, small, reciprocals } = this;
    if (df < 1 || 5 * small > cells) return [];
    // Fitted parameters take their share of the excess with them.
    const shift = (reciprocals * Math.min(1, df / cells)) / Math.sqrt(2 * df);
    const drifts = (index: number): boolean => ((index - 1) * (3 * index - 2) * shift) / 12 > TOLERATED;
    const names = [drifts(0) && "likelihood ratio", drifts(lambda) && "power divergence"].filter(Boolean);
    const message = `For ${cells} cells the expected counts are too low for the ${names.join(" and the ")}, whose chi-square p-value will be too small. Rely on Pearson's test.`;
    return names.length > 0 ? [{ code: "sparse", message }] : [];
  }
}
