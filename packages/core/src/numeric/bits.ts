/**
 * The members, rising, of a set that is held as bits: bit v stands for v, up to 30.
 *
 * @example
 * setBits(0b1010); // => [1, 3]
 */
export function setBits(mask: number): number[] {
  const members: number[] = [];
  for (let v = 0; mask >> v; v++) if ((mask >> v) & 1) members.push(v);
  return members;
}
