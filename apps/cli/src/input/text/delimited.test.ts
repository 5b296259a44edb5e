import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { plain, read } from "../../testing/read.js";
import { file } from "../../testing/xstat.js";
import { InputFile } from "../file.js";
import { FileError } from "../file-error.js";

const KINDS = { site: "labels", mass: "numbers" };
const CLEAN = "site,mass\nSüd,1061.5\nCôte,-3\nN,0.25\n";

test.each([
  ["a mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
  ["CR, and no last line end", CLEAN.trim().replaceAll("\n", "\r")],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
  ["UTF-16 with no mark, big end first", Buffer.from(CLEAN, "utf16le").swap16()],
  ["Windows-1252", Buffer.from(CLEAN, "latin1")],
  ["decomposed accents", CLEAN.normalize("NFD")],
  ["semicolons and decimal commas", "site;mass\nSüd;1.061,5\nCôte;−3\nN;2,5E-01\n"],
  ["Excel's separator line", "sep=|\nsite|mass\nSüd|1 061.5\nCôte|-3\nN|.25\n"],
  ["runs of spaces", 'site   mass\n  Süd  1061.5 \n"Côte"\t-3\nN 0.25\n'],
  ["quotes, spaces and another case", ' "SITE" , Mass\n"Süd" ,"1,061.5"\n Côte , -3\nN,+0.25\n'],
  ["row names with no corner", '"site","mass"\n"1","Süd",1061.5\n"2","Côte",-3\n"3","N",0.25\n'],
  ["trailing delimiters and blank lines", "site,mass\nSüd,1061.5,\n\nCôte,-3,\nN,0.25,\n,,\n\n"],
])("%s give the clean file's columns", async (_, content) => {
  expect(await read(content, KINDS)).toMatchObject({
    site: ["Süd", "Côte", "N"],
    mass: [1061.5, -3, 0.25],
    warnings: [],
  });
});

test.each([
  [`Table 2, masses\n\n${CLEAN}`, "skipped-text"],
  [`${CLEAN}\nSource: a survey, 2020\n`, "skipped-text"],
  [`${CLEAN}Total,1058.75\n`, "dropped-totals"],
])("what surrounds the data in %j is reported", async (content, code) => {
  expect(await read(content, KINDS)).toMatchObject({ mass: [1061.5, -3, 0.25], warnings: [code] });
});

test.each([
  ["mass\n61,10\n103,95\n7\n", [61.1, 103.95, 7]],
  ["mass\n1,234\n2,345,678\n", [1234, 2345678]],
  ["mass\n1,234\n0,5\n", [1.234, 0.5]],
  ["mass\n1.234\n5.678\n", [1.234, 5.678]],
  ["a\tmass\n0,5\t1,234\n0,7\t2,500\n", [1.234, 2.5]],
  ["mass\n1\n\nNA\n#N/A\n.\nnull\nNaN\n2\n\n", [1, null, null, null, null, null, null, 2]],
  ["mass\n12.5%\n50 %\n", [0.125, 0.5]],
])("%j is read as %j", async (content, mass) => expect((await read(content, { mass: "numbers" })).mass).toEqual(mass));

test.each([
  ["mass\n1,234\n5,678\n", /row 2.*`decimal`/],
  ["id;mass\n1;1.5\n2;2,5\n", /row 3.*"2,5"/],
  ["mass\n1\n\n2\n1O4\n", /row 5, column "mass": "1O4"/],
  ["mass\n3\n<0.5\n", /"<0.5"/],
  ["id,mass\n1,2\n2,3,5\n3,4\n", /row 3.*3 cells/],
  ["id,mass\n1,61,10\n2,7,05\n", /decimal commas/],
  ['id,mass\n1,2\n"2,3\n3,4\n', /row 3.*quotation/],
  ["id,mass\na,1\nb,2\nTotal,4\n", /total 3, not 4/],
  ["id,mas\n1,2\n", /Did you mean "mas"/],
  ["mass,mass\n1,2\n", /2 columns/],
  ["mass\n", /empty/],
  ["\n\n", /empty/],
])("%j is refused", (content, message) => expect(read(content, { mass: "numbers" })).rejects.toThrow(message));

test("flags settle what the file leaves open", async () => {
  expect((await read("mass\n1,234\n", { mass: "numbers" }, { decimal: "." })).mass).toEqual([1234]);
  const missing = [{ codes: ["9", "?"] }, { column: "A", codes: ["x"] }];
  expect(await read("a,b\nx,9.0\n9,?\nx2,1\n", { a: "labels", b: "numbers" }, { missing })).toMatchObject({
    a: [null, null, "x2"],
    b: [null, null, 1],
  });
  expect((await read(Buffer.from([97, 10, 0xc4, 0xe0, 10]), { a: "labels" }, { encoding: "windows-1251" })).a).toEqual([
    "Да",
  ]);
});

test("labels stay as they are, and differ in case unless asked", async () => {
  const text = 'g,n\nAa,1\naa,1\nNone,1\n__proto__,1\n"a ""b"",\nc",1\nNA,1\n';
  expect(await read(text, { g: "labels" })).toMatchObject({
    g: ["Aa", "aa", "None", "__proto__", 'a "b",\nc', null],
    warnings: ["letter-case"],
  });
  expect((await read(text, { g: "labels" }, { ignoreCase: true })).g.slice(0, 2)).toEqual(["Aa", "Aa"]);
  expect((await read("g\nstrongly agree\nagree, mostly\nnot at all\n", { g: "labels" })).g).toEqual([
    "strongly agree",
    "agree, mostly",
    "not at all",
  ]);
});

test("one label has one code, however it is spelt and wherever it lies in a long file", async () => {
  const spellings = [
    Buffer.from("Süd"),
    Buffer.from("Süd", "latin1"),
    Buffer.from("Süd".normalize("NFD")),
    Buffer.from('" Süd"'),
    Buffer.from("N"),
    Buffer.from('"N "'),
    Buffer.from('" "'),
  ];
  const rows = Array.from({ length: 7000 }, (_, i) => [spellings[(i + 1) % 7], Buffer.from(",1\n")]).flat();
  const { data } = await new InputFile(file("labels", Buffer.concat([Buffer.from("g,n\n"), ...rows]))).columns([
    { name: "g", kind: "labels" },
  ]);
  expect(data.g.levels).toEqual(["Süd", "N"]);
  expect(Array.from(data.g.codes)).toEqual(Array.from({ length: 7000 }, (_, i) => [1, 1, 1, 2, 2, 0, 1][i % 7]));
});

test("a level after a blank row is no footnote", async () => {
  expect((await read("g\nnot at all\nyes\n\nnot at all\n", { g: "labels" })).g).toEqual([
    "not at all",
    "yes",
    null,
    "not at all",
  ]);
});

test("among records a row of bare delimiters is a unit, but at the end it is reported and skipped", async () => {
  const rows = await read("a,b\nx,u\n,\n\ny,v\n,\n", { a: "labels", b: "labels" });
  expect(rows).toMatchObject({ a: ["x", null, "y"], b: ["u", null, "v"], warnings: ["dropped-rows"] });
});

test("what could be a row of means, or two columns with no header, is read and pointed out", async () => {
  expect(await read("id,x\n1,10\n2,30\nMean,20\n", { x: "numbers" })).toMatchObject({
    x: [10, 30, 20],
    warnings: ["possible-totals"],
  });
  expect(await read("10,20\n30,45\n", { value: "numbers" })).toMatchObject({
    value: [10.2, 30.45],
    warnings: ["assumed-decimal"],
  });
});

test("a long file reads back as it was written, across the ends of chunks", async () => {
  const cells = fc.sample(
    fc.tuple(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.nat(1e6),
      fc.constantFrom("a", 'q"', "é,\r\nx", ""),
    ),
    2000,
  );
  const rows = Array.from({ length: 70_000 }, (_, i) => [...cells[i % 2000], `id${i}`]);
  const text = `x,y,label,id\r\n${rows.map(([x, y, label, id]) => `${x},${y / 1000},"${label.replaceAll('"', '""')}",${id}\r\n`).join("")}`;
  const { x, y, label, id } = await read(text, { x: "numbers", y: "either", label: "labels", id: "labels" });
  expect([x, y, label, id]).toEqual([
    rows.map((row) => row[0] + 0),
    rows.map((row) => row[1] / 1000),
    rows.map((row) => row[2] || null),
    rows.map((row) => row[3]),
  ]);
});

test("any text gives columns or a refusal", async () => {
  const pieces = fc.constantFrom(
    "a",
    "b",
    "1",
    "2.5",
    "1,234",
    ",",
    ";",
    "\t",
    " ",
    '"',
    "\n",
    "\r",
    "Total",
    "-",
    "é",
    "%",
    "#",
  );
  await fc.assert(
    fc.asyncProperty(fc.array(pieces, { maxLength: 40, size: "max" }), fc.boolean(), async (parts, isGrid) => {
      const input = new InputFile(file("any", parts.join("")));
      const outcome = await (isGrid ? input.grid() : input.columns([{ name: "a", kind: "either" }])).catch(
        (error) => error,
      );
      expect(outcome instanceof FileError || "data" in outcome, String(outcome.stack)).toBe(true);
    }),
    { numRuns: 500 },
  );
});

describe("grids", () => {
  const grid = async (text) => {
    const { data, warnings } = await new InputFile(file("grid", text)).grid();
    return [data.row.levels, data.column.levels, plain(data.count), ...warnings.map(({ code }) => code)];
  };
  const expected = [
    ["x", "y"],
    ["a", "b"],
    [1412, 230, 988, 317],
  ];

  test.each([
    [",a,b\nx,1412,230\ny,988,317\n"],
    ["a b\nx 1412 230\ny 988 317\n"],
    [',,,\n,,a,b\n,x,"1,412",230\n,y,988,317\n'],
    [";a;b\nx;1.412;230\ny;988;317\n", "assumed-decimal"],
    ["Answers by area, 2020\narea,a,b\nx,1412,230\ny,988,317\n", "skipped-text"],
    [",a,b,Sum\nx,1412,230,1642\ny,988,317,1305\nAll,2400,547,2947\n", "dropped-totals", "dropped-totals"],
  ])("%j", async (text, ...codes) => expect(await grid(text)).toEqual([...expected, ...codes]));

  test("a last row that adds up, or a first column of counts, is warned of", async () => {
    expect((await grid(",a,b\nx,1,2\ny,3,4\nz,4,6\n")).at(-1)).toBe("possible-totals");
    expect((await grid("a,b,c\n10,20,30\n40,50,60\n")).at(-1)).toBe("assumed-labels");
  });

  test.each([
    [",a,b,Total\nx,1,2,3\ny,3,4,8\n", /row 3.*total here is 7/],
    [",a,b\nx,10%,20%\ny,30%,40%\n", /needs counts/],
    [",a,b\nx,1,\ny,3,4\n", /row 2, column "b".*missing/],
    ["1,2,3\n4,5,6\n", /lack labels/],
    ["a,b,n\nx,u,1\nx,v,2\n", /`vars`/],
  ])("%j is refused", (text, message) => expect(grid(text)).rejects.toThrow(message));
});
