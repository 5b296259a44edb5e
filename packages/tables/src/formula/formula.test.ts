import { XstatError } from "@x/core";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { modelFrame, modelFrameLike } from "./frame.js";
import { parseFormula } from "./parse.js";
import { denseDesign, regressionDesign } from "./regression-design.js";
import { formulaName, partLabel, termKey, termLabel } from "./terms.js";

const labels = (text: string) =>
  parseFormula(text, { dot: ["a", "b", "c"] })
    .terms.map(termLabel)
    .join(" ");

describe("formulas", () => {
  // Expected terms: attr(terms(~ ...), "term.labels") in R 4.2.2.
  test.each([
    ["a*b + c", "a b c a:b"],
    ["~ (a+b+c)^2 - a:b", "a b c a:c b:c"],
    ["(a+b+c+d)^2", "a b c d a:b a:c a:d b:c b:d c:d"],
    ["a*b*c", "a b c a:b a:c b:c a:b:c"],
    ["b:a + a:b + a", "a b:a"],
    ["(a+b)/c", "a b a:b:c"],
    ["a + b:c*d", "a d b:c b:c:d"],
    [".^99", "a b c a:b a:c b:c a:b:c"],
    ["`eye colour`:score(größe) + same(a, b) + same(b,a)", "same(a,b) eye colour:score(größe)"],
  ])("%s", (text, expected) => expect(labels(text)).toBe(expected));

  test("the intercept", () => {
    const kept = ["a", "1", "0", "a - 1", "0 + a", "-1 + a + 1"].map((text) => parseFormula(text).intercept);
    expect(kept).toEqual([true, true, false, false, false, true]);
  });

  test.each([
    ["", /must be a formula/],
    ["y ~ a", /right-hand side/],
    ["a +", /ends where a name/],
    ["(a + b", /closing bracket/],
    ["eye colour", /quotes/],
    ["age^2", /square/],
    ["log(x)", /no function "log"/],
    ["factor(x)", /`factors`/],
    ["a | b", /no meaning/],
    ["same(a,a)", /different/],
    [`${"(".repeat(5000)}a${")".repeat(5000)}`, /deep/],
    [Array.from({ length: 30 }, (_, k) => `v${k}`).join("*"), /20000 terms/],
  ])("refusal %#", (text, message) => expect(() => parseFormula(text)).toThrow(message));

  test("any text gives a clear refusal, or terms that read back the same", () => {
    const piece = fc.constantFrom(..."abc+++**::()^-/.,~012`' ", "score(a)", "same(b,c)", "(a+b)", "`x y`", "^2");
    const chain = fc
      .array(fc.tuple(fc.constantFrom(..."+-*:/"), fc.constantFrom(..."abc.", "(a+d)^2", "score(b)", "'x`y'")))
      .map((pairs) => `a${pairs.flat().join("")}`);
    const texts = fc.oneof(fc.string({ unit: "binary" }), fc.string({ unit: piece }), chain);
    const check = (text: string) => {
      let terms: ReturnType<typeof parseFormula>["terms"];
      try {
        terms = parseFormula(text, { dot: ["a", "b"] }).terms;
      } catch (error) {
        expect(error).toBeInstanceOf(XstatError);
        expect((error as Error).message).toMatch(/^`model` .*\.$/s);
        return;
      }
      const written = terms.map((term) => term.map((part) => partLabel(part, formulaName)).join(":"));
      expect(parseFormula(["1", ...written].join("+")).terms.map(termKey)).toEqual(terms.map(termKey));
      expect(new Set(terms.map(termKey)).size).toBe(terms.length);
    };
    fc.assert(fc.property(texts, check), { seed: 1, numRuns: 3000 });
  });

  test("any nesting of operators and powers gives the terms that sets of names do", () => {
    const cross = (left, right) => left.flatMap((a) => right.map((b) => a | b));
    const join = {
      "+": (left, right) => [...left, ...right],
      "-": (left, right) => left.filter((term) => !right.includes(term)),
      ":": cross,
      "*": (left, right) => [...left, ...right, ...cross(left, right)],
      "/": (left, right) => [...left, ...cross([left.reduce((all, term) => all | term, 0)], right)],
    };
    const raise = (base, power) => (power === 1 ? base : [...new Set(cross(base, raise(base, power - 1)))]);
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 6, depthSize: "large" },
        fc.nat(4).map((v) => ({ text: "abcde"[v], terms: [1 << v] })),
        fc.tuple(tie("tree"), fc.constantFrom(..."+-:*/"), tie("tree")).map(([left, sign, right]) => ({
          text: `(${left.text} ${sign} ${right.text})`,
          terms: [...new Set(join[sign](left.terms, right.terms))],
        })),
        fc.tuple(tie("tree"), fc.constantFrom("1", "2", "3", "9".repeat(400))).map(([base, power]) => ({
          text: `((${base.text} + a + b)^${power})`,
          terms: raise([...new Set([...base.terms, 1, 2])], Math.min(5, Number(power))),
        })),
      ),
    }));
    const maskOf = (term) => term.reduce((mask, { name }) => mask | (1 << "abcde".indexOf(name)), 0);
    const check = ({ text, terms }) => {
      expect(parseFormula(text).terms.map(maskOf).sort()).toEqual(terms.toSorted());
    };
    fc.assert(fc.property(tree, check), { seed: 2, numRuns: 300 });
  });

  test("a long formula that keeps working on many terms ends", () => {
    const many = `(${[..."abcdefghijklm"].join("*")})`;
    expect(() => parseFormula(many + "/a".repeat(40_000))).toThrow(/too large/);
    expect(parseFormula(many + "*(z-z)".repeat(15_000)).terms).toHaveLength(2 ** 13 - 1);
    expect(() => parseFormula(`${"a+".repeat(60_000)}a`)).toThrow(/characters/);
  });
});

describe("regression designs", () => {
  const data = { x: [1, 2, 3, 4], g: ["u", "v", "w", "u"], k: [10, 2, 2, 10] };
  const design = (text: string, options = {}) => {
    const formula = parseFormula(text);
    return regressionDesign(modelFrame(data, [formula], options), formula);
  };

  // Expected columns: model.matrix in R 4.2.2.
  test.each([
    ["g*k", "(Intercept) g=v g=w k=10 g=v:k=10 g=w:k=10"],
    ["0 + x + g + k", "x g=u g=v g=w k=10"],
    ["g + g:x", "(Intercept) g=v g=w g=u:x g=v:x g=w:x"],
    ["k/g", "(Intercept) k=10 k=2:g=v k=10:g=v k=2:g=w k=10:g=w"],
  ])("%s", (text, names) => expect(design(text, { factors: ["k"] }).names.join(" ")).toBe(names));

  test("the entries", () => {
    expect(Array.from(denseDesign(design("g*x + x:k")))).toEqual(
      [
        [1, 0, 0, 1, 0, 0, 10],
        [1, 1, 0, 2, 2, 0, 4],
        [1, 0, 1, 3, 0, 3, 6],
        [1, 0, 0, 4, 0, 0, 40],
      ].flat(),
    );
  });

  test("rows are complete in every formula, and unseen levels go", () => {
    const rows = { x: [1, null, 3, 4, null], g: ["a", "b", "c", "d", "a"] };
    const frame = modelFrame(rows, [parseFormula("g"), parseFormula("g + x")], { keep: [1, 1, 1, 0, 0] });
    expect([Array.from(frame.rows), frame.dropped, frame.incomplete]).toEqual([[0, 2], 1, ["x"]]);
    expect(frame.covariates[0].levels).toEqual(["a", "c"]);
    expect(frame.warnings[0].code).toBe("empty-levels");
    expect(modelFrameLike(frame, [{ g: "c", x: 7 }]).covariates.map(({ values }) => values[0])).toEqual([1, 7]);
    expect(() => modelFrameLike(frame, [{ g: "b", x: 7 }])).toThrow(/no level "b"/);
  });

  test("bad input", () => {
    expect(() => design("gg")).toThrow(/no column "gg"/);
    expect(() => design("x", { factors: ["kk"] })).toThrow(/no column "kk"/);
    expect(() => design("score(g)")).toThrow(/loglinear models only/);
    expect(() => design("g", { keep: [1, 0, 0, 1] })).toThrow(/fewer than two levels/);
    expect(() => modelFrame({ x: [1, "n/a"] }, [parseFormula("x")])).toThrow(/row 2.*among numbers/);
  });
});
