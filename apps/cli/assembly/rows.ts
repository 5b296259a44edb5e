// The plain rows of delimited text, many at a time. Each function stops at the first row or cell that is not plain, and
// leaves it to the general code. All places are byte addresses, and up to 64 bytes past the text may be read.
// biome-ignore-all lint/correctness/noPrecisionLoss: the long literals are 64-bit integers here.

const TAB = 9;
const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const PLUS = 43;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;

/** A column's table of known labels: slots of the length plus 1, the code, and the bytes padded with zeros. */
const SLOT_BYTES = 64;
const SLOT_BITS = 11;
const LONGEST_LABEL = SLOT_BYTES - 8;
const MOST_PROBES = 6;

const WHOLE_POWERS = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);
/** The powers of ten that a double holds exactly. */
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);

function byteAt(at: i32): i32 {
  return i32(load<u8>(at));
}

/** A bit for each of 16 bytes that is the delimiter, a line end or a quotation mark. */
function marksAt(at: i32, delimiters: v128): u64 {
  const bytes = v128.load(at);
  const lineEnds = v128.or(i8x16.eq(bytes, i8x16.splat(i8(LF))), i8x16.eq(bytes, i8x16.splat(i8(CR))));
  const others = v128.or(i8x16.eq(bytes, delimiters), i8x16.eq(bytes, i8x16.splat(i8(QUOTE))));
  return u64(u32(i8x16.bitmask(v128.or(lineEnds, others))));
}

function hasText(from: i32, to: i32, delimiter: i32): bool {
  for (let at = from; at < to; at++) if (byteAt(at) > QUOTE && byteAt(at) !== delimiter) return true;
  return false;
}

/**
 * Lists at `ends` the place before `start`, and then where each field ends, for up to `most` rows that end before
 * `limit`. It returns their number. A plain row has `width` fields and some text, ends in LF or CRLF, and has quotation
 * marks only around whole fields that hold no line end.
 */
export function findRows(start: i32, limit: i32, delimiter: i32, width: i32, ends: i32, most: i32): i32 {
  const delimiters = i8x16.splat(i8(delimiter));
  let rows = 0;
  let rowStart = start;
  let last = ends;
  let lastOfRow = ends + 4 * width;
  let isQuoted = false;
  store<i32>(ends, start - 1);
  for (let block = start; block < limit; block += 64) {
    let marks: u64 = 0;
    marks |= inline.always(marksAt(block, delimiters)) | (inline.always(marksAt(block + 16, delimiters)) << 16);
    marks |=
      (inline.always(marksAt(block + 32, delimiters)) << 32) | (inline.always(marksAt(block + 48, delimiters)) << 48);
    for (; marks !== 0; marks &= marks - 1) {
      const at = block + i32(ctz(marks));
      const byte = byteAt(at);
      if (byte === LF) {
        if (isQuoted || at >= limit || last + 4 !== lastOfRow || !inline.always(hasText(rowStart, at, delimiter)))
          return rows;
        last += 4;
        store<i32>(last, at);
        if (++rows === most) return rows;
        rowStart = at + 1;
        lastOfRow += 4 * width;
      } else if (byte === delimiter) {
        if (isQuoted) continue;
        last += 4;
        if (last === lastOfRow) return rows;
        store<i32>(last, at);
      } else {
        const next = byteAt(at + 1);
        if (byte === CR) {
          if (next !== LF) return rows;
        } else if (isQuoted ? next !== delimiter && next !== LF && next !== CR : at !== load<i32>(last) + 1)
          return rows;
        else isQuoted = !isQuoted;
      }
    }
  }
  return rows;
}

/** Where a cell's text starts, past a quotation mark or spaces. `field` is the entry of `ends` before its own. */
export function cellStart(field: i32): i32 {
  let at = load<i32>(field) + 1;
  if (byteAt(at) === QUOTE) return at + 1;
  while ((byteAt(at) === SPACE || byteAt(at) === TAB) && at < load<i32>(field, 4)) at++;
  return at;
}

export function cellEnd(field: i32, start: i32): i32 {
  let at = load<i32>(field, 4);
  if (byteAt(at - 1) > QUOTE) return at;
  if (byteAt(at - 1) === CR) at--;
  if (at > start && byteAt(at - 1) === QUOTE) return at - 1;
  while (at > start && byteAt(at - 1) === SPACE) at--;
  return at;
}

/** How many of eight bytes, from the first on, are digits. `digits` is the bytes less the code of 0. */
function digitCount(digits: u64): i32 {
  return i32(ctz(((digits + 0x7676767676767676) | digits) & 0x8080808080808080)) >> 3;
}

/** The value of the first `count` of eight digits: pairs, then fours, then all are joined by a product each. */
function digitsValue(digits: u64, count: i32): u64 {
  const aligned = select<u64>(digits << u64(64 - 8 * count), 0, count > 0);
  const pairs = ((aligned * 2561) >> 8) & 0x00ff00ff00ff00ff;
  const fours = ((pairs * 6553601) >> 16) & 0x0000ffff0000ffff;
  return (fours * 42949672960001) >> 32;
}

/** The upper 26 bits of a double, whose products are exact (Dekker 1971). */
function upperHalf(x: f64): f64 {
  const spread = 134217729 * x;
  return spread - (spread - x);
}

/**
 * The double nearest to `whole / power`, where `whole` has more bits than a double. The quotient of its upper bits is
 * corrected by the exact remainder. The correction is good to 2⁻⁵¹ of itself; if an error of 10⁻¹² of it could change
 * the rounding, the result is NaN.
 */
function longQuotient(whole: u64, power: f64): f64 {
  const high = f64(whole);
  const low = f64(i64(whole - u64(high)));
  const quotient = high / power;
  const product = quotient * power;
  const q = upperHalf(quotient);
  const p = upperHalf(power);
  const lost = q * p - product + q * (power - p) + (quotient - q) * p + (quotient - q) * (power - p);
  const correction = (high - product - lost + low) / power;
  const value = quotient + correction * (1 + 1e-12);
  return value === quotient + correction * (1 - 1e-12) ? value : NaN;
}

/** The double nearest to `whole × 10^exponent`, or NaN where that takes more work. Exact operands round once (Clinger 1990). */
function toDouble(whole: u64, exponent: i32): f64 {
  if (abs(exponent) > 22) return NaN;
  const power = load<f64>(POWERS + 8 * abs(exponent));
  if (whole >> 53 !== 0) return exponent > 0 ? NaN : longQuotient(whole, power);
  return exponent < 0 ? f64(i64(whole)) / power : f64(i64(whole)) * power;
}

/**
 * Reads a column's cells from `row` up to `rows` into `values`, with NaN for an empty cell or NA, and returns the row
 * where it stopped. A plain number is a sign, up to 19 digits with a decimal mark among them, and an exponent. `marks`
 * gets the mark of each number that could be grouped thousands, and else 0. A mark is plain only if its bit is set in
 * `witnessed`: 1 for a point and 2 for a comma, and 4 and 8 for these in doubt.
 */
export function readNumbers(fields: i32, step: i32, row: i32, rows: i32, values: i32, marks: i32, witnessed: i32): i32 {
  for (; row < rows; row++) {
    const start = inline.always(cellStart(fields + row * step));
    const end = inline.always(cellEnd(fields + row * step, start));
    store<u8>(marks + row, 0);
    if (start === end || (i32(end - start === 2) & i32(load<u16>(start) === 0x414e)) !== 0) {
      store<f64>(values + 8 * row, NaN);
      continue;
    }
    const isNegative = byteAt(start) === MINUS;
    const first = start + (i32(isNegative) | i32(byteAt(start) === PLUS));
    let whole: u64 = 0;
    let markAt = 0;
    let at = first;
    for (;;) {
      const digits = load<u64>(at) ^ 0x3030303030303030;
      const count = inline.always(digitCount(digits));
      if (whole >= load<u64>(WHOLE_POWERS + 8 * (19 - count))) return row;
      whole = whole * load<u64>(WHOLE_POWERS + 8 * count) + inline.always(digitsValue(digits, count));
      at += count;
      if (at >= end) break;
      if (count === 8) continue;
      if (markAt !== 0 || (byteAt(at) !== POINT && byteAt(at) !== COMMA)) break;
      markAt = at++;
    }
    if (at - first === i32(markAt !== 0)) return row;
    let exponent = markAt === 0 ? 0 : markAt + 1 - at;
    if (markAt !== 0) {
      const isDoubtful =
        i32(exponent === -3) & i32(at === end) & i32(u32(markAt - first - 1) < 3) & i32(byteAt(first) !== ZERO);
      if ((witnessed & (1 << (i32(byteAt(markAt) === COMMA) + 2 * isDoubtful))) === 0) return row;
      store<u8>(marks + row, isDoubtful * byteAt(markAt));
    }
    if (at !== end) {
      const sign = byteAt(at + 1);
      const from = at + 1 + i32(sign === MINUS || sign === PLUS);
      const digits = load<u64>(from) ^ 0x3030303030303030;
      const count = digitCount(digits);
      if ((byteAt(at) | 32) !== 0x65 || count === 0 || from + count !== end) return row;
      exponent += (sign === MINUS ? -1 : 1) * i32(digitsValue(digits, count));
    }
    const size = inline.always(toDouble(whole, exponent));
    if (Number.isNaN(size)) return row;
    store<u64>(values + 8 * row, reinterpret<u64>(size) | (u64(isNegative) << 63));
  }
  return rows;
}

/** Eight bytes of a label, with zeros for those from `end` on. */
function wordAt(at: i32, end: i32): u64 {
  return load<u64>(at) & select<u64>(u64.MAX_VALUE, (u64(1) << u64(8 * (end - at))) - 1, end - at >= 8);
}

function holds(slot: i32, start: i32, end: i32): bool {
  let difference = u64(load<i32>(slot) ^ (end - start + 1));
  for (let at = start; at < end; at += 8)
    difference |= load<u64>(slot + at - start, 8) ^ inline.always(wordAt(at, end));
  return difference === 0;
}

/** The slot that holds a label, or minus the one where it should go. */
function findSlot(table: i32, start: i32, end: i32): i32 {
  let hash: u64 = 0;
  for (let at = start; at < end; at += 8)
    hash = (rotl<u64>(hash, 29) ^ inline.always(wordAt(at, end))) * 0x9e3779b97f4a7c15;
  let slot = 0;
  for (let probe = 0; probe < MOST_PROBES; probe++) {
    slot = table + SLOT_BYTES * ((i32(hash >> u64(64 - SLOT_BITS)) + probe) & ((1 << SLOT_BITS) - 1));
    if (inline.always(holds(slot, start, end))) return slot;
    if (load<i32>(slot) === 0) break;
  }
  return -slot;
}

/** The bytes that a column's table of labels takes. It must start as zeros. */
export function tableBytes(): i32 {
  return SLOT_BYTES << SLOT_BITS;
}

/** Writes the codes of a column's cells from `row` up to `rows`, and returns the row of the first that `table` lacks. */
export function readCodes(fields: i32, step: i32, row: i32, rows: i32, codes: i32, table: i32): i32 {
  for (; row < rows; row++) {
    const start = inline.always(cellStart(fields + row * step));
    const end = inline.always(cellEnd(fields + row * step, start));
    if (end - start > LONGEST_LABEL) return row;
    const slot = inline.always(findSlot(table, start, end));
    if (slot < 0) return row;
    store<i32>(codes + 4 * row, load<i32>(slot, 4));
  }
  return rows;
}

/** Enters a label in a table. Where that is crowded, it takes the place of another. */
export function enterCode(table: i32, start: i32, end: i32, code: i32): void {
  if (end - start > LONGEST_LABEL) return;
  const slot = abs(findSlot(table, start, end));
  store<i32>(slot, end - start + 1);
  store<i32>(slot, code, 4);
  for (let at = start; at < end; at += 8) store<u64>(slot + at - start, wordAt(at, end), 8);
}
