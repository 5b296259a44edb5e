import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { file, folder, json, refusal } from "../../testing/xstat.js";

const ONE = "--states 1 --components 1";
const lines = (name) => readFileSync(join(folder, name), "utf8").trimEnd().split("\n");

test("a gauge's untidy table is read, and its faults are placed", () => {
  const amounts = ["0", "T", "1,5", "M", "2", "-9999", "0,5", "99,99", "4", "2", "0"];
  const text = `Day;Rain\n${amounts.map((amount, i) => `${10 + i}.01.2020;${amount}\n`).join("")}`;
  const fit = json(`hmm fit - --date day --missing 99.99 ${ONE}`, text);
  expect(fit).toMatchObject({ from: "2020-01-10", n: 8, wetDays: 5, traceDays: 1, missingDays: 3, warnings: [] });
  expect(fit.states[0].components[0].rate).toBeNear(7 / 12);
  expect(refusal("hmm fit - --date day", text.replace("-9999", "-99"))).toMatch(/row 7.*negative.*--missing/);
  expect(refusal("hmm fit - --date day", "day,rain\n1/2/2020,1\n1/3/2020,0\n")).toMatch(/row 2.*--date-format/);
});

test("stations of a .dly file go through a model file to their states and to simulated days", () => {
  const month = (station, tenths) =>
    `${station}202002PRCP${Array.from({ length: 31 }, (_, d) => `${String(d % 2 ? tenths : 0).padStart(5)}${d === 1 ? " X" : "  "}0`).join("")}\n`;
  file("gauges.dly", month("=A000000001", 25) + month("BB000000002", 100));
  const { groups } = json(`hmm fit gauges.dly ${ONE} --months 2 --output model.json`);
  expect(groups.map(({ group, n, states }) => [group, n, states[0].components[0].rate])).toBeNear([
    ["=A000000001", 28, (2 + 13) / (14 * 2.5)],
    ["BB000000002", 28, (2 + 13) / (14 * 10)],
  ]);

  file("one.dly", month("BB000000002", 100));
  expect(json("hmm decode one.dly --model-file model.json --output states.csv").path).toHaveLength(29);
  expect(lines("states.csv").slice(0, 3)).toEqual([
    "group,date,state,precipitation,probability1",
    ",2020-02-01,1,0,1",
    ",2020-02-02,1,,1",
  ]);

  const { days } = json("hmm simulate model.json --from 2023-01-01 --to 2024-12-31 --draws 2 --output days.csv");
  const rows = lines("days.csv");
  expect([days, rows.length, rows[0]]).toEqual([57, 1 + 4 * 57, "draw,group,date,state,precipitation"]);
  expect([rows[1], rows.at(-1)].map((row) => row.split(",", 4).join())).toEqual([
    "1,'=A000000001,2023-02-01,1",
    "2,BB000000002,2024-02-29,1",
  ]);
});

test("a fault in the model file is laid at that file", () => {
  file("later.json", '{ "format": "xstat-hmm", "version": 2 }');
  expect(refusal("hmm check example:seattle.csv --date date --model-file later.json")).toMatch(/later.json.*version 2/);
});

test("a model file that is cut short anywhere is refused by name", () => {
  const text = readFileSync(new URL("../../../data/seattle-model.json", import.meta.url), "utf8").trimEnd();
  for (const length of [0, 1, Math.floor(text.length / 2), text.length - 1]) {
    file("cut.json", text.slice(0, length));
    expect(refusal("hmm simulate cut.json --from 2031-01-01 --to 2031-12-31")).toMatch(/cut.json.*(JSON|empty)/);
  }
});
