// An iteration makes some thirty short arrays, and on a small sample making them costs more than the arithmetic. So
// within `withPool` they are lent from shelves, one for each length, and all go back at its end.

const LONGEST = 512;
/** Past this many, arrays are left to the collector, so that a long climb holds no more memory than a short one. */
const MOST_LENT = 4096;

const shelves: Float64Array[][] = [];
const lent: Float64Array[] = [];
let isOpen = false;

/** An array of zeros. Inside `withPool` it lasts only until that ends. */
export function zeros(length: number): Float64Array {
  const array = borrow(length);
  if (length > 48) array.fill(0);
  else for (let i = 0; i < length; i++) array[i] = 0;
  return array;
}

/** A copy of an array, which lasts as long as `zeros` would. */
export function copyOf(values: Float64Array): Float64Array {
  const copy = borrow(values.length);
  if (values.length > 16) copy.set(values);
  else for (let i = 0; i < values.length; i++) copy[i] = values[i];
  return copy;
}

function borrow(length: number): Float64Array {
  if (!isOpen || length > LONGEST || lent.length >= MOST_LENT) return new Float64Array(length);
  const array = shelves[length].pop() ?? new Float64Array(length);
  lent.push(array);
  return array;
}

/** Runs work on lent arrays. `keep` must copy all of them that the outcome holds. Calls may not nest. */
export function withPool<Outcome>(work: () => Outcome, keep: (outcome: Outcome) => Outcome): Outcome {
  while (shelves.length <= LONGEST) shelves.push([]);
  isOpen = true;
  try {
    return keep(work());
  } finally {
    isOpen = false;
    for (let array = lent.pop(); array; array = lent.pop()) shelves[array.length].push(array);
  }
}

/** Gives up the arrays on the shelves. */
export function emptyPool(): void {
  shelves.length = 0;
}
