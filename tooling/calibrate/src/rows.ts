// How an outcome reads in a table.
import { isStudy } from "./catalogue.js";
import type { Rate } from "./rates.js";
import type { Outcome, SizeOutcome } from "./run.js";
import type { Reproduction, Simulation, Study } from "./study.js";
import { judgeRate, reproduces, type Verdict } from "./verdict.js";

export interface Row {
  readonly cells: readonly string[];
  /** For a rate, at the small size and the large one. */
  readonly verdicts: readonly (Verdict | "differs" | undefined)[];
}

interface Table {
  readonly header: readonly string[];
  readonly rows: readonly Row[];
}

const percent = (share: number): string => `${Math.round(100 * share)}%`;
const whole = (count: number): string => count.toLocaleString("en");

function rateCell(rate: Rate | undefined, { runs }: SizeOutcome, verdict: Verdict | undefined): string {
  if (!rate) return "none given";
  const show = (value: number): string => (rate.kind === "size" ? value.toFixed(3) : (100 * value).toFixed(1));
  const figure = `${show(rate.value)}${rate.kind === "size" ? "" : "%"} ± ${show(rate.standardError)}`;
  const isPartly = rate.unwarned && (verdict === "fails" || (verdict === "warns" && rate.warned < 0.9));
  return [
    verdict === "fails" ? `**${figure}, fails**` : figure,
    verdict === "bounded" && "below, as a bound",
    rate.warned >= 0.005 && `warns in ${percent(rate.warned)}`,
    rate.warned >= 0.005 && isPartly && `${show(rate.unwarned.value)} in the rest`,
    rate.runs < 0.99 * runs && `given in ${percent(rate.runs / runs)}`,
  ]
    .filter(Boolean)
    .join(", ");
}

function studyTable(study: Study, sizes: readonly SizeOutcome[]): Table {
  const subjects = new Map(sizes.flatMap(({ rates }) => rates).map((rate) => [rate.kind + rate.name, rate]));
  const rows = [...subjects.values()].map(({ kind, name }): Row => {
    const rates = sizes.map((size) => size.rates.find((rate) => rate.kind === kind && rate.name === name));
    const verdicts = rates.map((rate, i) => rate && judgeRate(study, rate, i === 1));
    const reason = study.notDefault?.[name];
    const note = reason
      ? `Not a default: ${reason}`
      : kind === "size" && study.discrete?.includes(name)
        ? "Discrete"
        : "";
    const label = `${kind === "size" ? "Size" : "Coverage"} of ${name}`;
    return { cells: [label, ...rates.map((rate, i) => rateCell(rate, sizes[i], verdicts[i])), note], verdicts };
  });
  const heads = study.sizes.map(
    (size, i) =>
      `${study.unit ? `${whole(size)} ${study.unit}` : `n = ${whole(size)}`} (${whole(sizes[i].runs)} samples)`,
  );
  return { header: ["", ...heads, "Note"], rows };
}

function figureTable({ source, figures }: Reproduction, found: NonNullable<Outcome["figures"]>): Table {
  const show = (value: number, error: number): string =>
    `${Number(value.toPrecision(3))}${error > 0 ? ` ± ${Number(error.toPrecision(2))}` : ""}`;
  const rows = Object.entries(figures).map(([name, figure]): Row => {
    const ours = found[name];
    const verdict = ours && reproduces(figure, ours) ? "holds" : ours && figure.differs ? "differs" : "fails";
    const note = { holds: "", differs: `Differs: ${figure.differs}`, fails: "**Fails**" }[verdict];
    const cells = [
      name,
      show(figure.value, figure.standardError),
      ours ? show(ours.value, ours.standardError) : "none",
    ];
    return { cells: [...cells, note], verdicts: [verdict] };
  });
  const runs = Math.max(...Object.values(found).map((estimate) => estimate?.runs ?? 0));
  return { header: ["", source, `xstat (${whole(runs)} samples)`, "Note"], rows };
}

export function tableOf(simulation: Simulation, { sizes = [], figures = {} }: Outcome): Table {
  return isStudy(simulation) ? studyTable(simulation, sizes) : figureTable(simulation, figures);
}
