// The fast way through delimited text. A kernel (assembly/rows.ts) splits runs of plain rows, and reads their plain
// cells column by column. All else goes the general way, which also serves where WebAssembly is missing.
import { rowsSimd } from "../../compiled/rows.js";
import { LIMITS } from "../limits.js";
import type { Cells, Target } from "../sheet.js";
import { SPACES } from "./splitter.js";

type Kernel = NonNullable<ReturnType<typeof rowsSimd>>["functions"];

const MOST_ROWS = 4096;
const TEXT_BYTES = 1 << 22;

/** The parts of the kernel's memory, in bytes from the start of its heap. A table of labels for each column follows. */
const VALUES = 0;
const CODES = VALUES + 8 * MOST_ROWS;
const MARKS = CODES + 4 * MOST_ROWS;
const ENDS = MARKS + MOST_ROWS;
const TEXT = ENDS + 4 * LIMITS.columns + 64;
const TABLES = TEXT + TEXT_BYTES + 64;

/** Pours the plain rows of one file into its columns. The kernel has one memory, so files are read one after another. */
export class PlainRows implements Cells {
  count = 0;
  readonly bytes: Buffer;
  readonly values: Float64Array;
  readonly marks: Uint8Array;
  readonly codes: Uint32Array;
  private readonly base: number;
  private readonly hasTable: boolean[] = [];
  private isLoaded = false;
  /** The position among the targets of the column being poured, and its entry in the first row's ends. */
  private column = 0;
  private fields = 0;

  static open(delimiter: string, width: number, targets: readonly Target[]): PlainRows | null {
    const tableBytes = delimiter === SPACES ? undefined : rowsSimd(0)?.functions.tableBytes();
    const simd = tableBytes && rowsSimd((TABLES + targets.length * tableBytes) / 8);
    return simd ? new PlainRows(simd.functions, simd.heap, delimiter.charCodeAt(0), width, targets) : null;
  }

  private constructor(
    private readonly kernel: Kernel,
    { buffer, byteOffset }: Float64Array,
    private readonly delimiter: number,
    private readonly width: number,
    private readonly targets: readonly Target[],
  ) {
    this.base = byteOffset;
    this.bytes = Buffer.from(buffer);
    this.values = new Float64Array(buffer, byteOffset + VALUES, MOST_ROWS);
    this.marks = new Uint8Array(buffer, byteOffset + MARKS, MOST_ROWS);
    this.codes = new Uint32Array(buffer, byteOffset + CODES, MOST_ROWS);
  }

  /** Takes the text that the next calls of `pour` read. */
  load(text: Buffer): void {
    this.isLoaded = text.length <= TEXT_BYTES;
    if (this.isLoaded) this.bytes.set(text, this.base + TEXT);
  }

  /** Pours `count` plain rows, perhaps none, from `start` up to `limit`. It returns where the next row begins. */
  pour(start: number, limit: number): number {
    const { kernel, width, targets } = this;
    const [text, ends] = [this.base + TEXT, this.base + ENDS];
    const most = Math.min(MOST_ROWS, Math.floor(LIMITS.columns / width));
    this.count = this.isLoaded ? kernel.findRows(text + start, text + limit, this.delimiter, width, ends, most) : 0;
    if (this.count === 0) return start;
    for (this.column = 0; this.column < targets.length; this.column++) {
      this.fields = ends + 4 * targets[this.column].index;
      targets[this.column].sink.addCells(this);
    }
    return this.bytes.readInt32LE(ends + 4 * width * this.count) + 1 - text;
  }

  start(row: number): number {
    return this.kernel.cellStart(this.fields + 4 * this.width * row);
  }

  end(row: number): number {
    return this.kernel.cellEnd(this.fields + 4 * this.width * row, this.start(row));
  }

  readNumbers(from: number, witnessed: number): number {
    const { kernel, base, fields, width, count } = this;
    return kernel.readNumbers(fields, 4 * width, from, count, base + VALUES, base + MARKS, witnessed);
  }

  readCodes(from: number): number {
    return this.kernel.readCodes(this.fields, 4 * this.width, from, this.count, this.base + CODES, this.table());
  }

  enterCode(start: number, end: number, code: number): void {
    this.kernel.enterCode(this.table(), start, end, code);
  }

  private table(): number {
    const size = this.kernel.tableBytes();
    const table = this.base + TABLES + size * this.column;
    if (!this.hasTable[this.column]) this.bytes.fill(0, table, table + size);
    this.hasTable[this.column] = true;
    return table;
  }
}
