import { sum } from "@x/core";

/** What a walk over rows does at each step. */
interface RowVisitor {
  /** Column j has taken this count. `false` skips all rows that begin so. */
  enter(j: number, count: number): boolean;
  finish(): void;
}

/** Visits every row of whole counts that totals `size` and fits within `rooms`, in lexical order. */
export function walkRows(rooms: ArrayLike<number>, size: number, { enter, finish }: RowVisitor): void {
  const width = rooms.length;
  const after = new Float64Array(width);
  for (let j = width - 1; j > 0; j--) after[j - 1] = after[j] + rooms[j];
  const [next, left] = [new Float64Array(width), new Float64Array(width)];
  left[0] = size;
  next[0] = Math.max(0, size - after[0]);
  for (let j = 0; j >= 0; ) {
    const count = next[j]++;
    if (count > rooms[j] || count > left[j]) j--;
    else if (!enter(j, count)) continue;
    else if (j === width - 1) finish();
    else {
      left[j + 1] = left[j] - count;
      j++;
      next[j] = Math.max(0, left[j] - after[j]);
    }
  }
}

/** Whether `walkRows` would meet at most `most` rows, and take at most ten times as many steps. */
export function isWalkable(rooms: Float64Array, size: number, most: number): boolean {
  const total = sum(rooms);
  // ways[k] counts the beginnings that total `low` + k and can still be completed.
  let [ways, low, seen, steps] = [Float64Array.of(1), 0, 0, 0];
  for (const room of rooms) {
    seen += room;
    const [from, to] = [Math.max(0, size - (total - seen)), Math.min(size, seen)];
    if (to - from >= most) return false;
    for (let k = 1; k < ways.length; k++) ways[k] += ways[k - 1];
    const [cumulative, offset] = [ways, low];
    const upTo = (count: number): number =>
      count < offset ? 0 : cumulative[Math.min(count - offset, cumulative.length - 1)];
    ways = new Float64Array(to - from + 1).map((_, k) => upTo(from + k) - upTo(from + k - room - 1));
    low = from;
    steps += sum(ways);
    if (sum(ways) > most || steps > 10 * most) return false;
  }
  return true;
}
