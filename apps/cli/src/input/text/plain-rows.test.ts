import { RandomStream } from "@x/core";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { read } from "../../testing/read.js";
import { PlainRows } from "./plain-rows.js";

/** The end of a file never reaches the kernel, so the rows under test get this many bytes of plain rows after them. */
const TAIL_BYTES = 1 << 14;

test("numbers of any length are the doubles that Number gives, also halfway between two", async () => {
  const random = new RandomStream(7);
  const digits = (count) => Array.from({ length: count }, () => random.integer(10)).join("");
  const halfway = () => {
    // An odd multiple of half the spacing of doubles, with one to three binary places, or a last digit beside that.
    const places = 1 + random.integer(3);
    const odd = 2n ** 53n + 2n * BigInt(digits(15)) + 1n;
    const text = String(odd * 5n ** BigInt(places) + BigInt(random.integer(3) - 1));
    return `${text.slice(0, -places)}.${text.slice(-places)}`;
  };
  const spellings = [
    halfway,
    () => String((random.uniform() - 0.5) * 10 ** (random.integer(50) - 25)),
    () => `${digits(1 + random.integer(11))}.${digits(random.integer(12))}`,
    () => `-0.${"0".repeat(random.integer(9))}${digits(1 + random.integer(20))}`,
    () => `+${digits(1 + random.integer(21))}`,
    () => `${digits(1)}.${digits(random.integer(19))}${["e", "E-", "e+"][random.integer(3)]}${random.integer(40)}`,
  ];
  const texts = Array.from({ length: 120_000 }, (_, i) => spellings[i % spellings.length]());
  const pour = vi.spyOn(PlainRows.prototype, "pour");
  const { x } = await read(`x,y\n${texts.join(",1\n")},1\n`, { x: "numbers" });
  expect(texts.filter((text, i) => !Object.is(x[i], Number(text)))).toEqual([]);
  expect(pour.mock.calls.length).toBeLessThan(100);
  expect(pour).toHaveBeenCalled();
  pour.mockRestore();
});

test("the kernel reads any rows as the general code does", async () => {
  const usual = ["1", "-2", "30", "0.5", "1.234", "1e3", "", "NA", " 7 ", '"8"', '""', "\t9", "12345678", "-0", "."];
  const odd = [
    ...["1,234", "2,5", '"1,5"', '" 3"', "5.", ".5", "-", "+", "e", "1e", "1e+", "1.2.3", "5%", "N", "NAN", "é", "a b"],
    ...['"a""b"', '"a\nb"', ' "4"', '"4" ', 'a"', '"', "\r", "\n", "\n\n", ";", "\t", "x".repeat(56), "x".repeat(57)],
  ];
  const cell = fc.oneof({ arbitrary: fc.constantFrom(...usual), weight: 14 }, fc.constantFrom(...odd));
  const kind = fc.constantFrom("numbers", "counts", "labels", "either");
  const layout = fc.record({
    delimiter: fc.constantFrom(",", ";", "\t", "\n", ".", "1"),
    end: fc.constantFrom("\n", "\r\n"),
    width: fc.integer({ min: 1, max: 3 }),
    rows: fc.array(fc.tuple(cell, cell, cell), { minLength: 2, maxLength: 14, size: "max" }),
    kinds: fc.tuple(kind, kind),
  });
  await fc.assert(
    fc.asyncProperty(layout, async ({ delimiter, end, width: given, rows, kinds }) => {
      const width = delimiter === "\n" ? 1 : given;
      const line = (cells) => cells.slice(0, width).join(delimiter) + end;
      const tail = line([`6${" ".repeat(TAIL_BYTES / 4)}`, "6", "6"]).repeat(5);
      const text = [["a", "b", "c"], ...rows, ...rows].map(line).join("") + tail;
      const wanted = { a: kinds[0], ["abc"[width - 1]]: kinds[1] };
      const outcome = () =>
        read(text, wanted, { delimiter }).catch((error) => (error.fault ? error.message : Promise.reject(error)));
      const fast = await outcome();
      const open = vi.spyOn(PlainRows, "open").mockReturnValue(null);
      expect(fast).toEqual(await outcome().finally(() => open.mockRestore()));
    }),
    { numRuns: 400 },
  );
});

test("a column with more labels than the kernel's table keeps them apart", async () => {
  const labels = Array.from({ length: 40_000 }, (_, i) => `${"level ".repeat(i % 11)}n${(i * 7919) % 5003}`);
  expect((await read(`g,n\n${labels.join(",1\n")},1\n`, { g: "labels" })).g).toEqual(labels);
});
