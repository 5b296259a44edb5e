import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { file, folder, json, refusal } from "../../../testing/xstat.js";

it("writes the classes of the rows that were used, gaps included", () => {
  file("gaps.csv", "x,y\n1,1\n2,3\n3,2\nNA,NA\n21,\n22,23\n23,21\n");
  json("density mixture gaps.csv --columns x,y --components 2 --covariance-model eii --output classes.csv");
  const lines = readFileSync(join(folder, "classes.csv"), "utf8").split("\n");
  expect([lines[0], lines[4]]).toEqual(["row,x,y,class,uncertainty,probability@1,probability@2", "6,21,,2,0,0,1"]);
});

it("numbers classified rows as the file does, in a subset and in groups", () => {
  file("sites.csv", "x,site\n1,a\n5,b\n2,a\n6,b\n4,a\n9,b\n8,b\n");
  json("density akm sites.csv --column x --subset x>4 --output kept.csv");
  const lines = readFileSync(join(folder, "kept.csv"), "utf8").trim().split("\n");
  expect(lines.map((line) => line.split(",", 2).join())).toEqual(["row,x", "3,5", "5,6", "7,9", "8,8"]);
  const { groups } = json("density mixture sites.csv --column x --components 1 --by site --classify");
  expect(groups.map(({ classification }) => classification.rows.join())).toEqual(["2,4,6", "3,5,7,8"]);
});

it("explains the form of a filter", () => {
  expect(refusal("density akm example:faithful.csv --column waiting --filter 1:70")).toMatch(/weight:mean:sd/);
});
