// The rows of an SPSS system file: plain, in byte codes, or in byte codes under zlib (.zsav).
import { inflateSync } from "node:zlib";
import type { Bytes } from "../bytes.js";
import type { OpenRequest, Sheet, Target } from "../sheet.js";
import { addDate, ByteReader, batchRows, textEnd, typedSheet, viewOf } from "./binary.js";
import { type Dictionary, readDictionary } from "./sav-dictionary.js";

const CODE = { padding: 0, end: 252, literal: 253, spaces: 254, missing: 255 };
const SYSTEM_MISSING = -Number.MAX_VALUE;
/** SPSS writes blocks of 4 MB, and its byte codes then grow eightfold. */
const MOST_BLOCK_BYTES = 2 ** 24;

async function* rest(reader: ByteReader): AsyncGenerator<Buffer> {
  for (let block = await reader.upTo(1 << 20); block.length > 0; block = await reader.upTo(1 << 20)) yield block;
}

async function* inflated(reader: ByteReader, isLittle: boolean): AsyncGenerator<Buffer> {
  const trailer = Number((await reader.view(24)).getBigInt64(8, isLittle));
  for (let packed = await reader.take(trailer - reader.position); packed.length > 0; ) {
    let block: { buffer: Buffer; engine: { bytesWritten: number } };
    try {
      block = inflateSync(packed, { info: true, maxOutputLength: MOST_BLOCK_BYTES }) as unknown as typeof block;
    } catch {
      throw reader.damaged("a block of it does not unpack");
    }
    packed = packed.subarray(block.engine.bytesWritten);
    yield block.buffer;
  }
}

/** Eight codes say what the next eight slots hold, and the slots that no code can stand for follow them as they are. */
async function* expanded(
  chunks: AsyncIterable<Buffer>,
  reader: ByteReader,
  { bias, isLittle }: Dictionary,
): AsyncGenerator<Buffer> {
  const table = Buffer.alloc(256 * 8);
  for (let code = 1; code < 256; code++)
    viewOf(table).setFloat64(8 * code, code === CODE.missing ? SYSTEM_MISSING : code - bias, isLittle);
  table.fill(32, 8 * CODE.spaces, 8 * CODE.spaces + 8);
  // Slots are moved as pairs of integers, since a double could change the bits of text.
  const slots = new Int32Array(new Uint8Array(table).buffer);
  let left = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = new Uint8Array(Buffer.concat([left, chunk]));
    const [source, output] = [new Int32Array(bytes.buffer, 0, bytes.length >> 2), new Int32Array(2 * bytes.length)];
    let [at, written, isOver] = [0, 0, false];
    while (at + 8 <= bytes.length && !isOver) {
      let end = at + 8;
      for (let k = at; k < at + 8; k++) if (bytes[k] === CODE.literal) end += 8;
      if (end > bytes.length) break;
      for (let k = at, literal = (at + 8) >> 2; k < at + 8 && !isOver; k++) {
        const code = bytes[k];
        if (code === CODE.end) isOver = true;
        else if (code !== CODE.padding) {
          output[written++] = code === CODE.literal ? source[literal++] : slots[2 * code];
          output[written++] = code === CODE.literal ? source[literal++] : slots[2 * code + 1];
        }
      }
      at = end;
    }
    yield Buffer.from(output.buffer, 0, 4 * written);
    if (isOver) return;
    left = Buffer.from(bytes.subarray(at));
  }
  if (left.length > 0) throw reader.damaged();
}

function pourBlock(block: Buffer, { index, sink }: Target, { variables, rowLength, isLittle, text }: Dictionary): void {
  const { isNumeric, isDate, pieces, missing, missingRange: [least, most] = [1, 0] } = variables[index];
  const [{ offset, length }] = pieces;
  const view = viewOf(block);
  for (let row = 0; row < block.length; row += rowLength) {
    if (isNumeric) {
      const stored = view.getFloat64(row + offset, isLittle);
      const value =
        stored === SYSTEM_MISSING || (stored >= least && stored <= most) || missing.includes(stored)
          ? Number.NaN
          : stored;
      if (isDate) addDate(sink, value / 86_400, "1582-10-14");
      else sink.addNumber(value);
    } else if (pieces.length === 1 && missing.length === 0)
      text.pour(sink, block, row + offset, textEnd(block, row + offset, length));
    else {
      const joined = Buffer.concat(
        pieces.map((piece) => block.subarray(row + piece.offset, row + piece.offset + piece.length)),
      );
      const value = text.read(joined, 0, textEnd(joined, 0, joined.length));
      sink.addText(missing.includes(value) ? "" : value);
    }
  }
}

export async function open(bytes: Bytes, { encoding }: OpenRequest): Promise<Sheet> {
  const reader = new ByteReader(bytes.chunks, "SPSS");
  const dictionary = await readDictionary(reader, encoding);
  const { compression, isLittle, rows, rowLength, variables } = dictionary;
  if (![0, 1, 2].includes(compression)) throw reader.damaged("its compression is of an unknown kind");
  const pour = async (targets: readonly Target[]): Promise<void> => {
    const stored = compression === 2 ? inflated(reader, isLittle) : rest(reader);
    const cases = new ByteReader(compression === 0 ? stored : expanded(stored, reader, dictionary), "SPSS");
    const next = (): Promise<Buffer> =>
      cases.upTo(Math.min(rowLength * batchRows(rowLength), rows < 0 ? Infinity : rows * rowLength - cases.position));
    for (let block = await next(); block.length > 0; block = await next()) {
      if (block.length % rowLength !== 0) throw reader.damaged("it ends in the middle of a row");
      for (const target of targets) pourBlock(block, target, dictionary);
    }
    if (cases.position < rows * rowLength)
      throw reader.damaged(`it has ${cases.position / rowLength} of its ${rows} rows`);
  };
  return typedSheet(
    variables,
    pour,
    variables.map(({ labels }) => labels),
  );
}
