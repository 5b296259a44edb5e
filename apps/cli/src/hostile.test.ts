// Every command, on hostile but ordinary variations of its own example: a result or one clear refusal.
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { flagName } from "./command/flags.js";
import { file, folder, PROGRAM, words } from "./testing/xstat.js";

const load = (path) => createRequire(PROGRAM)(join(PROGRAM, "..", path));
const { respond } = load("program.js");
const commands = readdirSync(join(PROGRAM, "../commands"), { recursive: true })
  .filter((path) => path.endsWith(".js"))
  .map((path) => [path.slice(0, -3).replace(/[\\/]/, " "), load(join("commands", path))]);

const NUMBER = /(?<=^|,)-?\d+(\.\d+)?(?=,|$)/g;
/** The last cell of a row is mostly a count or a measurement, and the others say of what. */
const LAST = /[^,]*$/;

const FILES = {
  empty: () => [],
  "a header alone": (header) => [header],
  "one row": (header, rows) => [header, rows[0]],
  "two rows": (header, rows) => [header, rows[0], rows.at(-1)],
  "one row over and over": (header, rows) => [header, ...rows.map(() => rows[0])],
  "every number 1": (header, rows) => [header, ...rows.map((row) => row.replace(NUMBER, "1"))],
  "every number 0": (header, rows) => [header, ...rows.map((row) => row.replace(NUMBER, "0"))],
  "a last column of NA": (header, rows) => [header, ...rows.map((row) => row.replace(LAST, "NA"))],
  "huge numbers": (header, rows) => [header, ...rows.map((row) => row.replace(NUMBER, "$&e13"))],
  "one huge number": (header, [first, ...rest]) => [header, first.replace(LAST, "1e15"), ...rest],
  "one infinite number": (header, [first, ...rest]) => [header, first.replace(LAST, "Inf"), ...rest],
  "a cut in a row": (header, rows) => [header, ...rows.slice(0, rows.length >> 2), rows.at(-1).replace(/,?[^,]*$/, "")],
};

/** What is wrong with the response to a run, if anything. */
async function fault(line, { page } = {}) {
  const { status, pieces } = await respond([...line, "--threads", "1", ...(page ? ["--report", page] : [])]);
  const text = [...pieces].join("");
  if (status === 1 || (status === 2 && !/^xstat: .{10,700}[.?]\n$/.test(text))) return text;
  const shown = status === 0 && page ? text + readFileSync(page, "utf8") : text;
  const at = shown.search(/\bNaN\b|\bundefined\b(?<!(is|are) undefined)|\[object|`[a-z]\w*`/);
  return at < 0 ? undefined : shown.slice(Math.max(0, at - 80), at + 80);
}

const found = (faults) => Object.entries(faults).filter(([, text]) => text !== undefined);

describe.each(commands)("%s", (path, { example, flags }) => {
  const [source, ...given] = words(example.replace(/--resamples \d+/, "--resamples 9"));
  const name = source.replace("example:", "");
  const [header, ...all] = readFileSync(join(PROGRAM, "../../data", name), "utf8")
    .trimEnd()
    .split(/\r?\n/);
  // Long examples are made short: a survey is thinned, so that it keeps its design, and a sample is cut.
  const rows =
    all.length > 5000 ? all.filter((_, i) => i % 20 === 0) : all.slice(0, path.startsWith("density") ? 80 : Infinity);
  const start = (lines) => [...words(path), file(name, lines.join("\n"))];

  test("on a hostile file", async () => {
    if (rows.length < all.length)
      expect(await respond([...start([header, ...rows]), ...given])).toMatchObject({ status: 0 });
    const faults = {};
    for (const [kind, make] of Object.entries(FILES))
      faults[kind] = await fault([...start(make(header, rows)), ...given], { page: join(folder, "page.html") });
    expect(found(faults)).toEqual([]);
  });

  test("with a wrong value for each flag", async () => {
    const [line, faults] = [start([header, ...rows]), {}];
    for (const [option, { value, role }] of Object.entries(flags)) {
      if (!value || role === "output") continue;
      const at = given.indexOf(flagName(option));
      const others = at < 0 ? given : given.toSpliced(at, 2);
      for (const text of ["nonsense", "-1", "1e300"])
        faults[`${flagName(option)} ${text}`] = await fault([...line, ...others, flagName(option), text]);
    }
    expect(found(faults)).toEqual([]);
  });
});
