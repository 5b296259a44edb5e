/**
 * The largest absolute value in a list: 0 if the list is empty, and NaN if it holds one.
 *
 * @example
 * largestMagnitude([2, -5, 3]); // => 5
 */
export function largestMagnitude(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}
