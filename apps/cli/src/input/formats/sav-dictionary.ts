// The dictionary of an SPSS system file, as the PSPP developers' guide describes it.
import { type TextReader, textReader } from "../text/encoding.js";
import { type ByteReader, checkSize, textEnd, viewOf } from "./binary.js";

/** A column. A row is a series of slots of 8 bytes, and text takes as many as it needs. */
export interface Variable {
  readonly name: string;
  readonly isNumeric: boolean;
  readonly isDate: boolean;
  /** Where its bytes lie in a row. Text of over 255 bytes comes in several pieces. */
  readonly pieces: { readonly offset: number; readonly length: number }[];
  /** The values that the author declared missing, and a range of them. */
  readonly missing: (number | string)[];
  readonly missingRange?: readonly [number, number];
  labels?: Map<string, string>;
}

export interface Dictionary {
  readonly isLittle: boolean;
  readonly compression: number;
  readonly bias: number;
  /** −1 where the writer did not know. */
  readonly rows: number;
  readonly rowLength: number;
  readonly variables: readonly Variable[];
  readonly text: TextReader;
}

type Labels = [value: Buffer, label: Buffer][];

interface Entry {
  readonly width: number;
  readonly slot: number;
  readonly format: number;
  readonly name: Buffer;
  readonly missingCount: number;
  readonly missing: Buffer;
  /** The records of value labels that name it. Columns share them. */
  readonly labels: Set<Labels>;
}

const DATE_FORMATS = [20, 23, 24, 38, 39];
const EXTENSION = { longNames: 13, longStrings: 14, encoding: 20, longLabels: 21, longMissing: 22 };

/** The records up to the data, as they are: their text can be decoded only once the last has named the encoding. */
async function readRecords(
  reader: ByteReader,
  isLittle: boolean,
): Promise<{ entries: Entry[]; extensions: Map<number, Buffer> }> {
  const integer = async (): Promise<number> => (await reader.view(4)).getInt32(0, isLittle);
  const entries: Entry[] = [];
  const extensions = new Map<number, Buffer>();
  let labels: Labels = [];
  for (let type = await integer(); type !== 999; type = await integer()) {
    if (type === 2) {
      const record = await reader.take(28);
      const [width, hasLabel, missingCount, format] = [0, 4, 8, 12].map((at) => viewOf(record).getInt32(at, isLittle));
      if (hasLabel) await reader.take(4 * Math.ceil((await integer()) / 4));
      if (Math.abs(missingCount) > 3 || missingCount === -1 || width < -1 || width > 255)
        throw reader.damaged("a column's description is impossible");
      const missing = await reader.take(8 * Math.abs(missingCount));
      entries.push({
        width,
        slot: entries.length,
        format: (format >> 16) & 0xff,
        name: record.subarray(20),
        missingCount,
        missing,
        labels: new Set(),
      });
    } else if (type === 3) {
      labels = [];
      for (let left = await integer(); left > 0; left--) {
        const head = await reader.take(9);
        labels.push([
          head.subarray(0, 8),
          (await reader.take(8 * Math.ceil((head[8] + 1) / 8) - 1)).subarray(0, head[8]),
        ]);
      }
    } else if (type === 4) {
      for (let left = await integer(); left > 0; left--) entries[(await integer()) - 1]?.labels.add(labels);
    } else if (type === 6) await reader.take(80 * (await integer()));
    else if (type === 7) extensions.set(await integer(), await reader.take((await integer()) * (await integer())));
    else throw reader.damaged("its dictionary has a record of an unknown kind");
  }
  await integer();
  return { entries, extensions };
}

export async function readDictionary(reader: ByteReader, encoding: string | undefined): Promise<Dictionary> {
  const head = await reader.view(176);
  const isLittle = [2, 3].includes(head.getInt32(64, true));
  const { entries, extensions } = await readRecords(reader, isLittle);
  const declared = extensions.get(EXTENSION.encoding)?.toString("latin1");
  const text = textReader(
    encoding ??
      (/^(windows-(874|125[0-8])|iso-8859-([1-9]|1[0345])|shift_jis|gbk|big5|euc-(jp|kr)|koi8-r)$/i.test(declared ?? "")
        ? declared
        : undefined),
  );
  const word = (bytes: Buffer): string => text.read(bytes, 0, textEnd(bytes, 0, bytes.length));
  const pairs = (subtype: number): Map<string, string> => {
    const bytes = extensions.get(subtype) ?? Buffer.alloc(0);
    return new Map(
      text
        .read(bytes, 0, bytes.length)
        .replaceAll("\0", "")
        .split("\t")
        .map((pair) => pair.split("=") as [string, string]),
    );
  };
  const [longNames, longWidths] = [pairs(EXTENSION.longNames), pairs(EXTENSION.longStrings)];

  const starts = entries.filter(({ width }) => width >= 0);
  const variables: Variable[] = [];
  for (let k = 0; k < starts.length; ) {
    const { width, format, name, missing, missingCount } = starts[k];
    const labels = [...starts[k].labels].flat();
    const value = (bytes: Buffer): number | string =>
      width === 0 ? viewOf(bytes).getFloat64(0, isLittle) : word(bytes);
    const codes = Array.from({ length: missing.length / 8 }, (_, m) => value(missing.subarray(8 * m, 8 * m + 8)));
    const pieces = starts.slice(k, k + Math.max(1, Math.ceil((Number(longWidths.get(word(name))) || 1) / 252)));
    variables.push({
      name: longNames.get(word(name)) ?? word(name),
      isNumeric: width === 0,
      isDate: width === 0 && DATE_FORMATS.includes(format),
      pieces: pieces.map((piece) => ({ offset: 8 * piece.slot, length: piece.width || 8 })),
      missingRange: missingCount < 0 ? (codes.splice(0, 2) as [number, number]) : undefined,
      missing: codes,
      labels:
        labels.length > 0 ? new Map(labels.map(([code, label]) => [String(value(code)), word(label)])) : undefined,
    });
    k += pieces.length;
  }
  const rowLength = 8 * entries.length;
  if (
    rowLength === 0 ||
    variables.some(({ pieces }) => pieces.some(({ offset, length }) => offset + length > rowLength))
  )
    throw reader.damaged("its columns do not fit its rows");
  checkSize(variables.length);
  addLongStringCodes(reader, variables, extensions, isLittle, word);
  return {
    isLittle,
    compression: head.getInt32(72, isLittle),
    bias: head.getFloat64(84, isLittle),
    rows: head.getInt32(80, isLittle),
    rowLength,
    variables,
    text,
  };
}

/** Text of over 8 bytes has its value labels and missing values in records of their own. */
function addLongStringCodes(
  reader: ByteReader,
  variables: readonly Variable[],
  extensions: Map<number, Buffer>,
  isLittle: boolean,
  word: (bytes: Buffer) => string,
): void {
  for (const subtype of [EXTENSION.longLabels, EXTENSION.longMissing]) {
    let rest = extensions.get(subtype) ?? Buffer.alloc(0);
    const take = (length: number): Buffer => {
      if (length > rest.length) throw reader.damaged("a record about long text is too short");
      const piece = rest.subarray(0, length);
      rest = rest.subarray(length);
      return piece;
    };
    const integer = (): number => viewOf(take(4)).getUint32(0, isLittle);
    while (rest.length > 0) {
      const name = word(take(integer()));
      const variable = variables.find((one) => one.name.toLowerCase() === name.toLowerCase());
      if (subtype === EXTENSION.longMissing) {
        const [[count], length] = [take(1), integer()];
        for (let m = 0; m < count; m++) {
          // Some writers repeat the length before each value.
          if (m > 0 && rest.length >= 4 && viewOf(rest).getUint32(0, isLittle) === length) take(4);
          const code = word(take(length));
          variable?.missing.push(code);
        }
        continue;
      }
      integer();
      const labels = new Map<string, string>();
      for (let left = integer(); left > 0; left--) labels.set(word(take(integer())), word(take(integer())));
      if (variable) variable.labels = labels;
    }
  }
}
