import { expect, test } from "vitest";
import { fillRegion, markdownTable } from "./markdown.js";

test("a bar in a cell does not part it", () => {
  expect(markdownTable(["a"], [["x | y"]])).toBe("| a |\n| --- |\n| x \\| y |");
});

test("only the region changes", () => {
  expect(fillRegion("1\n<!-- r -->old<!-- /r -->\n2", "r", "$&")).toBe("1\n<!-- r -->\n\n$&\n\n<!-- /r -->\n2");
  expect(() => fillRegion("1", "r", "")).toThrow("lacks");
});
