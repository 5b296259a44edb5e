/**
 * The number of vectors of `cells` whole counts that total `total`: C(total + cells − 1, total). It is exact while
 * that times `cells` is under 2^53, and may be `Infinity`.
 *
 * @example
 * compositionCount(4, 3); // => 15
 */
export function compositionCount(total: number, cells: number): number {
  const [fewer, more] = [Math.min(total, cells - 1), Math.max(total, cells - 1)];
  let count = 1;
  for (let k = 1; k <= fewer && count < Infinity; k++) count = (count * (more + k)) / k;
  return count;
}
