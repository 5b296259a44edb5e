// Whatever has happened to a file, it gives rows or a clear refusal: no other error, and no memory beyond its size.
import { readFileSync } from "node:fs";
import { isFactor, XstatError } from "@x/core";
import fc from "fast-check";
import { expect, test } from "vitest";
import { peek } from "./bytes.js";
import { openSheet } from "./formats/index.js";
import { readColumns } from "./read-columns.js";
import { readGrid } from "./read-grid.js";
import { rowCount } from "./rows.js";

const RUNS = 150;
const MOST_BYTES = 2 ** 28;

/** Reads up to 12 columns as one kind, or all as a grid. */
async function check(bytes, kind, name = "") {
  const before = process.memoryUsage().arrayBuffers;
  try {
    const sheet = await openSheet(await peek([bytes], { name }), { names: [] });
    const names = sheet.header.filter((one, k) => one !== "" && sheet.header.indexOf(one) === k).slice(0, 12);
    const wanted = names.map((one) => ({ name: one, kind }));
    const { data, place, warnings } = await (kind === "grid" ? readGrid(sheet, {}) : readColumns(sheet, wanted, {}));
    for (const column of Object.values(data)) {
      expect(rowCount({ column })).toBe(rowCount(data));
      if (isFactor(column)) expect(column.codes.every((code) => code <= column.levels.length)).toBe(true);
    }
    expect(Number.isInteger(place(0).row)).toBe(true);
    for (const { message } of warnings) expect(message).not.toMatch(/undefined|\[object/);
  } catch (error) {
    if (!(error instanceof XstatError)) throw error;
    expect(error.message).toMatch(/\.$|\?$/);
    expect(error.message).not.toMatch(/\[object|row NaN|has NaN|"undefined"/);
  }
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(MOST_BYTES);
}

/** Up to four edits, each of which puts a piece over, or in place of, some bytes; and perhaps a cut. */
function damaged(original, piece) {
  const edit = fc.record({ at: fc.nat(original.length), piece, removed: fc.option(fc.nat(12), { freq: 2 }) });
  const cut = fc.oneof({ arbitrary: fc.constant(undefined), weight: 5 }, fc.nat(original.length));
  return fc
    .noBias(fc.tuple(fc.array(edit, { minLength: 1, maxLength: 4 }), cut))
    .map(([edits, length]) =>
      edits
        .reduce(
          (bytes, { at, piece, removed }) =>
            Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at + (removed ?? piece.length))]),
          original,
        )
        .subarray(0, length),
    );
}

const EXTREMES = [
  "00",
  "01",
  "ff",
  "80",
  "00000000",
  "ffffffff",
  "ffffff7f",
  "7fffffff",
  "00000010",
  "10000000",
  "ff7f",
];
const binaryPiece = fc.oneof(
  fc.constantFrom(...EXTREMES).map((hex) => Buffer.from(hex, "hex")),
  fc.uint8Array({ minLength: 1, maxLength: 2 }).map((bytes) => Buffer.from(bytes)),
);

test.each([
  ...["foreign7.dta", "stata12.dta", "stata13.dta", "stata15.dta", "long-strings.dta"],
  ...["plain.sav", "bytes.sav", "zlib.zsav", "v5.xpt", "v8.xpt"],
])("%s", async (name) => {
  const original = readFileSync(new URL(`./formats/fixtures/${name}`, import.meta.url));
  const kind = fc.constantFrom("either", "labels");
  await fc.assert(fc.asyncProperty(damaged(original, binaryPiece), kind, check), { numRuns: RUNS });
});

const WORDS = [
  ...[",", ";", "\t", " ", "|", '"', '""', "\n", "\r", "\n\n", "\0", "\x1a", "\ufeff", "é", "−", "%", "#", "*", "-"],
  ...["0", "1,234", "1e999", "9".repeat(30), "NA", "NaN", "Total", "Mean", "Source: x", "sep=;", "__proto__"],
  ...["[", "]", "{", "}", ":", "\\", "null", "[]", "{}", "PRCP", "-9999"],
];
const textPiece = fc.oneof(
  { arbitrary: fc.constantFrom(...WORDS).map((word) => Buffer.from(word)), weight: 6 },
  binaryPiece,
);
const month = (date) => `XX000000001${date}PRCP${"   25T 0-9999   ".repeat(15)}    0 XW\n`;

test.each([
  ["records.csv", 'Table 1, masses\n\nsite,mass,n\n"a, b",1.5,3\nc,"1,061.5",4\nc,NA,5\nTotal,1063,12\n\nSource: x\n'],
  ["grid.csv", ";a;b;Sum\r\nx;1.412;230;1642\r\ny;988;317;1305\r\nAll;2400;547;2947\r\n"],
  ["spaced.txt", '"a" "b"\n"1" 1 2\n"2" 3 4\n'],
  ["column.txt", "mass\n1,5\n2\n\n3,25\n"],
  ["records.json", '[{"a":1,"b":"x"},{"a":null,"b":[1]}]'],
  ["columns.json", '{"columns":["a","b"],"data":[[1,2],[3,4]],"c":{"0":1}}'],
  ["rows.jsonl", "[1,2]\n[3,4]\n"],
  ["gauge.dly", month("200001") + month("200002")],
])("%s", async (name, text) => {
  const kind = fc.constantFrom("either", "labels", "counts", "amounts", "grid");
  await fc.assert(
    fc.asyncProperty(damaged(Buffer.from(text), textPiece), kind, (bytes, as) => check(bytes, as, name)),
    { numRuns: RUNS },
  );
});

test.each([
  ["a grid of many different words", `${Array.from({ length: 60_000 }, (_, i) => `w${i}`).join("\n")}\n`, "grid"],
  ["deeply nested JSON", `[{"a":${"[".repeat(50_000)}${"]".repeat(50_000)}}]`, "labels"],
  ["JSON with a long text that never ends", `{"a":["${"x".repeat(12_000_000)}`, "labels"],
  ["one long cell", `a\n${"1".repeat(100_000)}x\n${" ".repeat(100_000)}y\n`, "either"],
  ["a wide header", `${Array.from({ length: 20_000 }, (_, i) => `c${i}`).join()}\n${"1,".repeat(19_999)}1\n`, "grid"],
])("%s", (_, text, kind) => check(Buffer.from(text), kind));
