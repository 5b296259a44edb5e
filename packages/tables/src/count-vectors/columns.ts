import { type Column, isFactor, toNumbers, XstatError } from "@x/core";

/** A column of whole counts, with NaN for a missing one. The caller must not write to it. */
export function wholeCounts(column: Column, name: string): Float64Array {
  const dash = isFactor(column) || !Array.isArray(column) ? -1 : column.indexOf("-");
  if (dash >= 0) {
    const reason = 'a count of "-" (impossible) has no place in this model. Write 0, or leave the cell empty.';
    throw new XstatError("invalid-data", reason, { row: dash + 1, column: name });
  }
  const values = toNumbers(column, name);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (Number.isNaN(value) || (value >= 0 && Number.isSafeInteger(value))) continue;
    const fault =
      value < 0 ? "is negative" : value > Number.MAX_SAFE_INTEGER ? "is too large" : "is not a whole number";
    const reason = `the count ${value} ${fault}. Correct it: the model is for counts, not for shares or weighted totals.`;
    throw new XstatError("invalid-data", reason, { row: i + 1, column: name });
  }
  return values;
}

/** Numbers the distinct combinations of some columns by first appearance. `firsts` has the first row of each. */
export function distinctRows(
  columns: readonly ArrayLike<number>[],
  rowCount: number,
): { groupOf: Uint32Array; firsts: Uint32Array } {
  const hashes = new Int32Array(rowCount);
  const value = new Float64Array(1);
  const halves = new Int32Array(value.buffer);
  for (const column of columns) {
    for (let i = 0; i < rowCount; i++) {
      // Adding 0 gives −0 the bits of 0.
      value[0] = column[i] + 0;
      hashes[i] = stir(stir(hashes[i] ^ halves[0]) ^ halves[1]);
    }
  }
  // Open addressing, at most half full. A slot holds a first row, counted from 1.
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * rowCount + 1)));
  const mask = slots.length - 1;
  const [groupOf, firsts] = [new Uint32Array(rowCount), new Uint32Array(rowCount)];
  let groupCount = 0;
  for (let i = 0; i < rowCount; i++) {
    let slot = hashes[i] & mask;
    while (slots[slot] > 0 && !(hashes[slots[slot] - 1] === hashes[i] && areEqual(columns, slots[slot] - 1, i))) {
      slot = (slot + 1) & mask;
    }
    if (slots[slot] > 0) groupOf[i] = groupOf[slots[slot] - 1];
    else {
      slots[slot] = i + 1;
      firsts[groupCount] = i;
      groupOf[i] = groupCount++;
    }
  }
  return { groupOf, firsts: firsts.slice(0, groupCount) };
}

function stir(bits: number): number {
  const product = Math.imul(bits ^ (bits >>> 16), 0x9e3779b1);
  return product ^ (product >>> 15);
}

function areEqual(columns: readonly ArrayLike<number>[], first: number, second: number): boolean {
  for (const column of columns) if (column[first] !== column[second]) return false;
  return true;
}
