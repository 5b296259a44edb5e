/**
 * The values at some indices, in a new list or in `into`.
 *
 * @example
 * gather([5, 6, 7], [2, 0]); // => [7, 5]
 */
export function gather(
  values: ArrayLike<number>,
  indices: ArrayLike<number>,
  into: Float64Array = new Float64Array(indices.length),
): Float64Array {
  for (let i = 0; i < indices.length; i++) into[i] = values[indices[i]];
  return into;
}
