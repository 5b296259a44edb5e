import { type RandomStream, toExtended, type Warning } from "@x/core";
import { checkDensityOptions, type DensityFields, densityFields } from "../distribution/fields.js";
import { lazy } from "../distribution/law.js";
import { atomsFor, CELLS_PER_WIDTH, MOST_EXACT_TERMS, MOST_STORED_ROWS } from "../kde/estimate.js";
import { storeKernelEstimate } from "../kde/law.js";
import { checkResolvable, requireTraceable } from "../kde/options.js";
import { scalesOf } from "../kde/rules.js";
import { kernelNamed } from "../kernel/kernels.js";
import type { NormalComponent } from "../mixture/components.js";
import type { Sample } from "../sample/sample.js";
import { Correction, reduceAtoms } from "./correction.js";
import { type Problem, weightedByStart } from "./criteria.js";
import { type LargestZ, largestZ, testStart, zAt } from "./diagnostic.js";
import { correctedLaw, logFloored, storeCorrectedStart } from "./law.js";
import { mixtureOf } from "./mixture-fit.js";
import type { HjortGladFit, HjortGladOptions, HjortGladSettings, StartDiagnostic } from "./options.js";
import { type Selection, selectBandwidth } from "./selectors.js";
import { chooseStart } from "./starts/choose.js";
import { floorOf, type Start } from "./starts/start.js";

interface Prepared {
  readonly problem: Problem;
  readonly selection: Selection;
}

export function fitOneColumn(sample: Sample, options: HjortGladOptions, settings: HjortGladSettings): HjortGladFit {
  const { floorSds, resamples, confidence } = settings;
  checkDensityOptions(options, 1);
  const warnings: Warning[] = [];
  const mixture = lazy(() => mixtureOf<NormalComponent>(sample, options, warnings));
  const mixtureLike = (other: Sample): readonly NormalComponent[] =>
    mixtureOf<NormalComponent>(other, { components: mixture().length, seed: options.seed });
  const chosen = chooseStart(sample, {
    name: settings.start,
    fit: settings.startFit,
    given: options.startParameters,
    mixture,
    mixtureLike,
  });
  const prepare = (
    rows: Sample,
    start: Start,
    rule: typeof settings.bandwidth,
    itsMixture: typeof mixture,
  ): Prepared => {
    const scales = scalesOf(rows);
    const problem = { sample: rows, chosen, start, floor: floorOf(start, floorSds), floorSds, middle: scales.middle };
    if (typeof rule === "number") return { problem, selection: { bandwidth: rule, rule: null, warnings: [] } };
    return { problem, selection: selectBandwidth(problem, scales, rule, itsMixture) };
  };
  const { problem, selection } = prepare(sample, chosen.start, settings.bandwidth, mixture);
  const { bandwidth } = selection;
  if (bandwidth < Infinity) checkResolvable(bandwidth, problem.middle);

  const estimate =
    chosen.description.family === "uniform" ? plainEstimate : bandwidth === Infinity ? startAlone : correctedEstimate;
  const fields = estimate(problem, bandwidth, options, settings);
  const kernel = kernelNamed(settings.kernel);
  const analyse = (drawn: Sample): LargestZ => {
    const start = chosen.refit?.(drawn) ?? chosen.start;
    const again = prepare(drawn, start, selection.rule ?? bandwidth, () => mixtureLike(drawn));
    return largestZ(again.problem, drawn, again.selection.bandwidth, kernel);
  };
  const draw = (random: RandomStream): number[] => [chosen.start.draw(random)];
  const tested = resamples
    ? testStart(sample, largestZ(problem, sample, bandwidth, kernel), draw, analyse, {
        ...options,
        resamples,
        confidence,
      })
    : undefined;
  return {
    start: chosen.description,
    candidates: chosen.candidates,
    bandwidth: toExtended(bandwidth),
    bandwidthRule: selection.rule,
    bandwidths: selection.bandwidths,
    tests: tested && { start: tested.test },
    band: tested?.band,
    ...fields,
    warnings: [...warnings, ...(chosen.warnings ?? []), ...selection.warnings, ...(tested?.warnings ?? [])],
  };
}

type Estimate = DensityFields & Pick<HjortGladFit, "integral" | "diagnostic" | keyof StartDiagnostic>;

function plainEstimate(
  { sample, middle }: Problem,
  bandwidth: number,
  options: HjortGladOptions,
  { kernel }: HjortGladSettings,
): Estimate {
  const { values, weights } = atomsFor(
    { values: sample.columns[0], weights: sample.weights, middle },
    bandwidth,
    kernel,
  );
  const support = [-Infinity, Infinity] as const;
  const stored = storeKernelEstimate({ kernel, support, centres: values, weights, widths: Float64Array.of(bandwidth) });
  const fields = densityFields(stored, options, sample);
  const none = fields.at?.map(() => null);
  return { integral: 1, ...fields, startDensity: none, correctionFactor: none, z: none };
}

function startAlone({ sample, chosen }: Problem, _: number, options: HjortGladOptions): Estimate {
  const start = { ...chosen.description, ...chosen.table };
  const fields = densityFields({ formatVersion: 1, kind: "parametric", start }, options, sample);
  return {
    integral: 1,
    ...fields,
    startDensity: fields.density,
    correctionFactor: fields.at?.map(() => 1),
    z: fields.at?.map(() => null),
  };
}

function correctedEstimate(
  problem: Problem,
  bandwidth: number,
  options: HjortGladOptions,
  settings: HjortGladSettings,
): Estimate {
  const { sample, chosen, start, floor, middle } = problem;
  const kernel = kernelNamed(settings.kernel);
  requireTraceable(sample, bandwidth);
  const raw = weightedByStart(problem, sample);
  const isLarge = sample.size > MOST_STORED_ROWS;
  const atoms = reduceAtoms(
    raw,
    middle,
    isLarge ? bandwidth / CELLS_PER_WIDTH[kernel.name] / (kernel.name === "gaussian" ? 2 : 1) : undefined,
  );
  const estimate = { start, floor, atoms, bandwidth, kernel: kernel.name };
  const law = correctedLaw(estimate);
  const atCount = checkDensityOptions(options, 1).points?.length ?? 0;
  const exact =
    isLarge && atCount > 0 && atCount * sample.size <= MOST_EXACT_TERMS
      ? new Correction(reduceAtoms(raw, middle), bandwidth, kernel)
      : undefined;
  const pdf = (x: number): number => exact?.scaled(x, logFloored(problem, x) - law.logMass) || 0;
  const stored = storeCorrectedStart(estimate, { ...chosen.description, ...chosen.table });
  const fields = densityFields(stored, options, sample, { law, exact: exact && { ...law, pdf } });

  const isInside = (x: number): boolean => x >= start.support[0] && x <= start.support[1];
  const diagnose = (points: readonly number[], correction: Correction): StartDiagnostic => ({
    startDensity: points.map((x) => (isInside(x) ? toExtended(start.pdf(x)) : 0)),
    correctionFactor: points.map((x) => toExtended(Math.exp(correction.logValue(x)))),
    z: points.map((x) => {
      const z = isInside(x) ? zAt(problem, correction, kernel, sample.effectiveN, x) : Number.NaN;
      return Number.isNaN(z) ? null : toExtended(z);
    }),
  });
  return {
    integral: toExtended(Math.exp(law.logMass)),
    ...fields,
    ...(fields.at && diagnose(fields.at as number[], exact ?? law.correction)),
    diagnostic: fields.grid && diagnose(fields.grid.x, law.correction),
  };
}
