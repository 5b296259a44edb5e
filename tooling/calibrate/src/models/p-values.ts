import type { Test } from "@x/core";

type Kind = "pValue" | "exactPValue" | "resampledPValue";

/** One kind of p-value of each test that has it, under the name of the test, and of the field if it is not `pValue`. */
export function pValuesOf(
  tests: Readonly<Record<string, Pick<Test, Kind> | null | undefined>>,
  kind: Kind = "pValue",
): Record<string, number | null | undefined> {
  const entries = Object.entries(tests).map(([name, test]) => [
    kind === "pValue" ? name : `${name}.${kind}`,
    test?.[kind],
  ]);
  return Object.fromEntries(entries);
}
