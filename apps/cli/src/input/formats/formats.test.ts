import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { read } from "../../testing/read.js";
import { FileError } from "../file-error.js";

const fixture = (name) => readFileSync(new URL(`./fixtures/${name}`, import.meta.url));
const KINDS = { id: "numbers", weight: "numbers", group: "labels", day: "labels", answer: "either" };
const ROWS = {
  id: [1, 2, 3, 4, 5, 6],
  weight: [0, 1.5, -2.25e-7, null, 123456.789, 1 / 3],
  group: ["Süd", "north", null, "north", "Süd", "east"],
  day: ["2020-02-27", "2020-02-28", "2020-02-29", "2020-03-01", "2020-03-02", null],
  answer: [1, 2, 9, 2, null, 1],
};
const STATA = ["stata8.dta", "stata12.dta", "stata13.dta", "stata14.dta", "stata15.dta", "long-strings.dta"];
const SPSS = ["plain.sav", "bytes.sav", "zlib.zsav"];
const OTHERS = ["v5.xpt", "v8.xpt", "snappy.parquet", "zstd.parquet", "book.xlsx"];

test.each([...STATA, ...OTHERS])("%s holds the rows that were written, also zipped and gzipped", async (name) => {
  const bytes = fixture(name);
  for (const content of [
    bytes,
    gzipSync(bytes),
    zipSync({ [name]: bytes, "__MACOSX/._x": bytes, "README.txt": bytes }),
  ]) {
    expect(await read(content, KINDS)).toMatchObject(ROWS);
  }
});

test.each(SPSS)("%s has its user-missing codes honoured", async (name) => {
  const rows = await read(fixture(name), { ...KINDS, a_rather_long_name: "numbers" });
  expect(rows).toMatchObject({
    ...ROWS,
    answer: [1, 2, null, 2, null, 1],
    a_rather_long_name: [10, null, null, 20, null, 30],
  });
});

test.each([...STATA, ...SPSS])("%s has value labels", async (name) => {
  expect(Object.fromEntries((await read(fixture(name), KINDS)).valueLabels.get("answer"))).toEqual({
    1: "yes",
    2: "no",
    9: "don't know",
  });
});

test("long names, long text and each package's own missing values", async () => {
  const long = "long ".repeat(500).trim();
  const essay = [long, "b", "b", null, "c", long];
  expect(await read(fixture("long-strings.dta"), { essay: "labels", tagged: "numbers" })).toMatchObject({
    essay,
    tagged: [1, null, 3, null, 5, 6],
  });
  expect(await read(fixture("bytes.sav"), { essay: "labels", code: "labels" })).toMatchObject({
    essay,
    code: ["a", null, "a", "b", "b", null],
  });
  expect(await read(fixture("v8.xpt"), { a_rather_long_name: "numbers" })).toMatchObject({
    a_rather_long_name: [6, 5, 4, 3, 2, 1],
  });
  expect(await read(fixture("foreign7.dta"), KINDS)).toMatchObject({
    weight: ROWS.weight,
    answer: [1, 2, 3, 2, null, 1],
  });
  expect(await read(fixture("zstd.parquet"), { price: "numbers" })).toMatchObject({
    price: [0.17, 0.27, 0.37, 0.47, 0.57, 0.67],
  });
  await expect(read(fixture("zstd.parquet"), { list: "numbers" })).rejects.toThrow(/Flatten/);
});

test("a workbook's sheet can be named, and its percentages are no counts", async () => {
  expect(await read(fixture("book.xlsx"), { a: "counts" }, { sheet: "grid" })).toMatchObject({ a: [1412, 988] });
  await expect(read(fixture("book.xlsx"), { share: "counts" })).rejects.toThrow(/row 4.*percentage/);
  await expect(read(fixture("book.xlsx"), KINDS, { sheet: "Date" })).rejects.toThrow(/Did you mean "Data"/);
});

test.each([...STATA.slice(1, 4), ...SPSS, ...OTHERS])(
  "%s is refused when truncated, unless all its rows are there",
  async (name) => {
    const bytes = fixture(name);
    await fc.assert(
      fc.asyncProperty(fc.integer({ min: 1, max: bytes.length - 1 }), async (length) => {
        // A transport file has no count of rows, so a cut at the end of both a row and a card cannot be seen.
        fc.pre(!name.endsWith(".xpt") || length % 80 !== 0);
        const outcome = await read(bytes.subarray(0, length), KINDS).catch((error) => error);
        if (!(outcome instanceof FileError)) expect(outcome.weight).toEqual(ROWS.weight);
      }),
      { numRuns: 30 },
    );
  },
);

// The formats that we parse ourselves meet harder damage in ../damage.test.ts.
test.each(OTHERS.slice(2))("%s gives rows or a refusal when a byte is changed", async (name) => {
  const bytes = fixture(name);
  await fc.assert(
    fc.asyncProperty(fc.nat(bytes.length - 1), fc.nat(255), async (at, byte) => {
      const outcome = await read(Buffer.from(bytes).fill(byte, at, at + 1), KINDS).catch((error) => error);
      expect(outcome instanceof FileError || Array.isArray(outcome.weight), String(outcome.stack)).toBe(true);
    }),
  );
});

describe("JSON", () => {
  const records = ROWS.id.map((_, i) => Object.fromEntries(Object.keys(ROWS).map((name) => [name, ROWS[name][i]])));
  test.each([
    ["records", JSON.stringify(records, null, 2)],
    ["lines", records.map((record) => JSON.stringify(record)).join("\r\n")],
    ["columns", JSON.stringify(ROWS)],
    ["wrapped records", JSON.stringify({ version: 2, data: records })],
    ["rows", JSON.stringify([Object.keys(ROWS), ...records.map(Object.values)])],
    ["Python's NaN", JSON.stringify(records).replaceAll("null", "NaN")],
  ])("as %s", async (_, text) => expect(await read(text, KINDS)).toMatchObject(ROWS));

  test("a long array is streamed, whatever its text holds", async () => {
    const many = Array.from({ length: 60_000 }, (_, i) => ({ x: i / 8, label: ['a,"}', "\\", "[b"][i % 3] }));
    const { x, label } = await read(JSON.stringify(many), { x: "numbers", label: "labels" });
    expect([x, label]).toEqual([many.map((row) => row.x), many.map((row) => row.label)]);
    await expect(read(JSON.stringify(many).slice(0, -40), { x: "numbers" })).rejects.toThrow(/truncated/);
  });
});

test("an archive that is cut short or holds several files is refused", async () => {
  const text = Buffer.from(`x\n${"1.5\n".repeat(5000)}`);
  await expect(read(gzipSync(text).subarray(0, -9), { x: "numbers" })).rejects.toThrow(/truncated/);
  await expect(read(zipSync({ "a.csv": text, "b.csv": text }), { x: "numbers" })).rejects.toThrow(/several files/);
});
