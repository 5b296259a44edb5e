// Stata's files (its manual, `help dta`): formats 110 to 115 of Stata 7 to 12, and the tagged 117 to 119 of later ones.
import { type Bytes, startsWith } from "../bytes.js";
import { unreadable } from "../limits.js";
import type { OpenRequest, Sheet, Target } from "../sheet.js";
import { type TextReader, textReader } from "../text/encoding.js";
import { addDate, ByteReader, batchRows, checkSize, textEnd, typedSheet, viewOf } from "./binary.js";

type NumberType = "byte" | "int" | "long" | "float" | "double";
/** A number is the width of a string. */
type FieldType = NumberType | "strL" | number;

const NUMBER_TYPES: readonly NumberType[] = ["byte", "int", "long", "float", "double"];
const WIDTHS = { byte: 1, int: 2, long: 4, float: 4, double: 8, strL: 8 } as const;

interface Dictionary {
  readonly release: number;
  readonly isLittle: boolean;
  readonly rows: number;
  readonly types: readonly FieldType[];
  readonly names: readonly string[];
  readonly formats: readonly string[];
  /** The name of each column's table of value labels. */
  readonly tables: readonly string[];
  /** In a tagged file, where the long strings and the value labels begin. */
  readonly later?: { readonly strings: number; readonly labels: number };
}

async function words(reader: ByteReader, text: TextReader, count: number, width: number): Promise<string[]> {
  const bytes = await reader.take(count * width);
  return Array.from({ length: count }, (_, k) => text.read(bytes, k * width, textEnd(bytes, k * width, width)));
}

function unsupported(release: number | string): Error {
  return unreadable(
    `it is in Stata's format ${release}, and xstat reads 110 to 119. Save it from Stata in one of those, or as CSV.`,
  );
}

async function readPlain(reader: ByteReader, text: TextReader): Promise<Dictionary> {
  const head = await reader.view(109);
  const [release, isLittle] = [head.getUint8(0), head.getUint8(1) === 2];
  if (release < 110) throw unsupported(release);
  const [count, rows] = [head.getUint16(4, isLittle), head.getUint32(6, isLittle)];
  const types = Array.from(await reader.take(count), (code): FieldType => {
    if (release === 110) return NUMBER_TYPES["bilfd".indexOf(String.fromCharCode(code))] ?? code - 0x7f;
    return NUMBER_TYPES[code - 251] ?? code;
  });
  const names = await words(reader, text, count, 33);
  await reader.take(2 * (count + 1));
  const formats = await words(reader, text, count, release < 114 ? 12 : 49);
  const tables = await words(reader, text, count, 33);
  await reader.take(81 * count);
  for (let field = await reader.view(5); field.getUint8(0) !== 0; field = await reader.view(5))
    await reader.take(field.getUint32(1, isLittle));
  return { release, isLittle, rows, types, names, formats, tables };
}

async function readTagged(reader: ByteReader, text: TextReader): Promise<Dictionary> {
  const start = (await reader.take(70)).toString("latin1");
  const [release, isLittle] = [Number(start.slice(28, 31)), start.slice(52, 55) === "LSF"];
  if (!(release >= 117 && release <= 119)) throw unsupported(start.slice(28, 31));
  const whole = async (size: number, tagAfter: string): Promise<number> => {
    const bytes = await reader.take(size + tagAfter.length);
    if (bytes.toString("latin1", size) !== tagAfter) throw reader.damaged("its header is not as Stata writes it");
    return unsigned(bytes, 0, size, isLittle);
  };
  const count = await whole(release === 119 ? 4 : 2, "</K><N>");
  const rows = await whole(release === 117 ? 4 : 8, "</N><label>");
  checkSize(count, rows);
  await reader.take((await whole(release === 117 ? 1 : 2, "")) + "</label><timestamp>".length);
  await reader.take((await whole(1, "")) + "</timestamp></header><map>".length);
  const map = await reader.take(14 * 8);
  const inside = (part: number, tag: string): number => unsigned(map, 8 * part, 8, isLittle) + tag.length + 2;
  const section = async (part: number, tag: string, width: number): Promise<string[]> => {
    await reader.skipTo(inside(part, tag));
    return words(reader, text, count, width);
  };
  await reader.skipTo(inside(2, "variable_types"));
  const codes = await reader.view(2 * count);
  const types = Array.from({ length: count }, (_, k): FieldType => {
    const code = codes.getUint16(2 * k, isLittle);
    return code === 32768 ? "strL" : (NUMBER_TYPES[65530 - code] ?? code);
  });
  const names = await section(3, "varnames", release === 117 ? 33 : 129);
  const formats = await section(5, "formats", release === 117 ? 49 : 57);
  const tables = await section(6, "value_label_names", release === 117 ? 33 : 129);
  await reader.skipTo(inside(9, "data"));
  return {
    release,
    isLittle,
    rows,
    types,
    names,
    formats,
    tables,
    later: { strings: inside(10, "strls"), labels: inside(11, "value_labels") },
  };
}

function unsigned(bytes: Buffer, at: number, size: number, isLittle: boolean): number {
  let value = 0;
  for (let k = 0; k < size; k++) value = 256 * value + bytes[at + (isLittle ? size - 1 - k : k)];
  return value;
}

/** The top of each type's range stands for missing values: 27 of them since format 113, and one before. */
function numberReader(type: NumberType, { release, isLittle }: Dictionary): (view: DataView, at: number) => number {
  const spare = release >= 113 ? 26 : 0;
  const present = (value: number, first: number): number => (value < first ? value : Number.NaN);
  return {
    byte: (view: DataView, at: number) => present(view.getInt8(at), 127 - spare),
    int: (view: DataView, at: number) => present(view.getInt16(at, isLittle), 32767 - spare),
    long: (view: DataView, at: number) => present(view.getInt32(at, isLittle), 2147483647 - spare),
    float: (view: DataView, at: number) => present(view.getFloat32(at, isLittle), 2 ** 127),
    double: (view: DataView, at: number) => present(view.getFloat64(at, isLittle), 2 ** 1023),
  }[type];
}

/** Long strings, by "column:row" of the cell that first held each. */
async function readLongStrings(
  reader: ByteReader,
  text: TextReader,
  { release, isLittle }: Dictionary,
  wanted: ReadonlySet<string>,
): Promise<Map<string, string>> {
  const strings = new Map<string, string>();
  const rowSize = release === 117 ? 4 : 8;
  while ((await reader.take(3)).toString("latin1") === "GSO") {
    const head = await reader.take(9 + rowSize);
    const body = await reader.take(unsigned(head, 5 + rowSize, 4, isLittle));
    const key = `${unsigned(head, 0, 4, isLittle)}:${unsigned(head, 4, rowSize, isLittle)}`;
    if (wanted.has(key)) strings.set(key, text.read(body, 0, textEnd(body, 0, body.length)));
  }
  return strings;
}

async function readValueLabels(
  reader: ByteReader,
  text: TextReader,
  { release, isLittle, later }: Dictionary,
): Promise<Map<string, Map<string, string>>> {
  const tables = new Map<string, Map<string, string>>();
  if (later) await reader.skipTo(later.labels);
  while (!later || (await reader.take(5)).toString("latin1") === "<lbl>") {
    const size = await reader.upTo(4);
    if (size.length === 0 && !later) break;
    const [name] = await words(reader, text, 1, (release > 117 ? 129 : 33) + 3);
    const table = await reader.take(unsigned(size, 0, 4, isLittle));
    const [view, count] = [viewOf(table), unsigned(table, 0, 4, isLittle)];
    if (!(8 + 8 * count <= table.length)) throw reader.damaged("a table of value labels is too short");
    const entries = Array.from({ length: count }, (_, k): [string, string] => {
      const start = Math.min(table.length, 8 + 8 * count + view.getUint32(8 + 4 * k, isLittle));
      return [
        String(view.getInt32(8 + 4 * (count + k), isLittle)),
        text.read(table, start, textEnd(table, start, table.length - start)),
      ];
    });
    tables.set(name, new Map(entries));
    if (later) await reader.take("</lbl>".length);
  }
  return tables;
}

export async function open(bytes: Bytes, { encoding }: OpenRequest): Promise<Sheet> {
  const [reader, text] = [new ByteReader(bytes.chunks, "Stata"), textReader(encoding)];
  const dictionary = await (startsWith(bytes, "<stata_dta>") ? readTagged : readPlain)(reader, text);
  const { release, isLittle, rows, types, names, formats, tables, later } = dictionary;
  if (types.length === 0 || types.some((type) => typeof type === "number" && (type < 1 || type > 2045)))
    throw reader.damaged("a column has an unknown type");
  const offsets = [0];
  for (const type of types)
    offsets.push(offsets[offsets.length - 1] + (typeof type === "number" ? type : WIDTHS[type]));
  const rowLength = offsets[types.length];
  const references = new Map<Target, string[]>();

  const cellReader = (target: Target): ((block: Buffer, view: DataView, at: number) => void) => {
    const { index, sink } = target;
    const type = types[index];
    if (typeof type === "number") return (block, _, at) => text.pour(sink, block, at, textEnd(block, at, type));
    if (type === "strL") {
      const [keys, size] = [references.set(target, []).get(target) ?? [], { 117: 4, 118: 2 }[release] ?? 3];
      return (block, _, at) =>
        keys.push(`${unsigned(block, at, size, isLittle)}:${unsigned(block, at + size, 8 - size, isLittle)}`);
    }
    const read = numberReader(type, dictionary);
    return /^%-?t?d/.test(formats[index])
      ? (_, view, at) => addDate(sink, read(view, at), "1960-01-01")
      : (_, view, at) => sink.addNumber(read(view, at));
  };
  const valueLabels: (Map<string, string> | undefined)[] = [];
  const pour = async (targets: readonly Target[]): Promise<void> => {
    const readers = targets.map(cellReader);
    for (let done = 0; done < rows; done += batchRows(rowLength)) {
      const block = await reader.take(rowLength * Math.min(rows - done, batchRows(rowLength)));
      const view = viewOf(block);
      readers.forEach((read, k) => {
        for (let at = offsets[targets[k].index]; at < block.length; at += rowLength) read(block, view, at);
      });
    }
    if (later && references.size > 0) {
      await reader.skipTo(later.strings);
      const strings = await readLongStrings(reader, text, dictionary, new Set([...references.values()].flat()));
      strings.set("0:0", "");
      for (const [{ sink }, keys] of references) {
        if (!keys.every((key) => strings.has(key))) throw reader.damaged("a long string is missing from it");
        for (const key of keys) sink.addText(strings.get(key) as string);
      }
    }
    const labels = await readValueLabels(reader, text, dictionary);
    for (const { index } of targets) valueLabels[index] = labels.get(tables[index]);
  };
  return typedSheet(
    names.map((name, k) => ({ name, isNumeric: NUMBER_TYPES.includes(types[k] as NumberType) })),
    pour,
    valueLabels,
  );
}
