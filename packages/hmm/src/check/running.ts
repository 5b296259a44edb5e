// Summaries that take one value at a time, so that a long realization is never held. An undefined one is NaN.

/** Mean and standard deviation, by Welford's (1962) updates. */
export class Moments {
  count: number = 0;
  private centre: number = 0;
  private squares: number = 0;

  add(value: number): void {
    const gap = value - this.centre;
    this.centre += gap / ++this.count;
    this.squares += gap * (value - this.centre);
  }

  get mean(): number {
    return this.count > 0 ? this.centre : Number.NaN;
  }

  get sd(): number {
    return this.count > 1 ? Math.sqrt(this.squares / (this.count - 1)) : Number.NaN;
  }
}

/** Pearson's correlation. The sums are taken about the first pair, so that a constant series gives exactly no spread. */
export class Correlation {
  private count: number = 0;
  private originX: number = 0;
  private originY: number = 0;
  private x: number = 0;
  private y: number = 0;
  private xx: number = 0;
  private yy: number = 0;
  private xy: number = 0;

  add(first: number, second: number): void {
    if (this.count++ === 0) {
      this.originX = first;
      this.originY = second;
    }
    const x = first - this.originX;
    const y = second - this.originY;
    this.x += x;
    this.y += y;
    this.xx += x * x;
    this.yy += y * y;
    this.xy += x * y;
  }

  /** Adds the pair (0, 0) a number of times. */
  addZeros(times: number): void {
    const { originX, originY } = this;
    this.count += times;
    this.x -= times * originX;
    this.y -= times * originY;
    this.xx += times * originX * originX;
    this.yy += times * originY * originY;
    this.xy += times * originX * originY;
  }

  get value(): number {
    const { count, x, y, xx, yy, xy } = this;
    const spread = Math.sqrt(xx - (x * x) / count) * Math.sqrt(yy - (y * y) / count);
    return spread > 0 ? Math.max(-1, Math.min(1, (xy - (x * y) / count) / spread)) : Number.NaN;
  }
}

/** An exact high quantile of type 7, which holds only the values that could still lie above it. */
export class HighQuantile {
  private readonly kept: Float64Array;
  private size: number = 0;
  private count: number = 0;
  private floor: number = -Infinity;

  constructor(
    private readonly probability: number,
    mostValues: number,
  ) {
    this.kept = new Float64Array(2 * (Math.ceil((1 - probability) * mostValues) + 2));
  }

  add(value: number): void {
    this.count++;
    if (value <= this.floor) return;
    this.kept[this.size++] = value;
    if (this.size < this.kept.length) return;
    this.size /= 2;
    this.kept.sort().copyWithin(0, this.size);
    this.floor = this.kept[0];
  }

  get value(): number {
    if (this.count === 0) return Number.NaN;
    const top = this.kept.subarray(0, this.size).sort();
    const position = (this.count - 1) * this.probability;
    const below = Math.floor(position) - (this.count - this.size);
    return top[below] + (position % 1) * (top[Math.min(below + 1, this.size - 1)] - top[below]);
  }
}
