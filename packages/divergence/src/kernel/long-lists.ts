// A list of millions costs more to allocate than to fill, so none is made but those of a result, and each only once.

/** Values worked on at a time, in lists that stay in the cache. */
export const RUN = 1024;

/** The distance between runs that share a store. Were it a multiple of 4 kB, reads of one would wait for writes of another. */
export const STRIDE = 1064;

/** A plain list to fill with numbers. One that starts with a fraction is stored as doubles, and so never copied. */
export function doublesList(length: number): number[] {
  const list = [0.5];
  list.length = length;
  return list;
}
