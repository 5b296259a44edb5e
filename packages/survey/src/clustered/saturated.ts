// The saturated model in closed form, since its information matrix would have the order of the table. Its effects are
// contrasts of the log counts, taken along one variable at a time, and the log counts have the variances 1/count.
import type { Variable } from "@x/core";
import type { Contrasts, LoglinearFit } from "@x/tables";

/** Coefficients without the intercept. One that involves an empty cell is NaN. */
interface Effects {
  readonly names: readonly string[];
  readonly estimates: readonly number[];
  readonly variances: readonly number[];
}

/** The effects of a fit, if its model is every interaction of the variables and no cell is a structural zero. */
export function saturatedEffects(
  variables: readonly Variable[],
  { model, fitted }: LoglinearFit,
  contrasts: Contrasts | undefined,
): Effects | undefined {
  const axes = model.terms.map((term) =>
    term.map((part) => (part.kind === "column" ? variables.findIndex(({ name }) => name === part.name) : -1)),
  );
  const isComplete = axes.length === 2 ** variables.length && !axes.flat().includes(-1);
  if (!isComplete || model.parameterCount < fitted.length) return undefined;

  const isSum = contrasts === "sum";
  const logs = fitted.map((count) => (count > 0 ? Math.log(count) : Number.NaN));
  const reciprocals = fitted.map((count) => 1 / count);
  let stride = fitted.length;
  const layout = variables.map(({ name, levels }) => {
    stride /= levels.length;
    (isSum ? centreAlong : differenceAlong)(logs, reciprocals, stride, levels.length);
    const omitted = isSum ? levels.length - 1 : 0;
    const steps = levels.map((level, k) => ({ name: `${name}=${level}`, shift: (k - omitted) * stride }));
    return steps.filter((_, k) => k !== omitted);
  });
  const intercept = isSum ? fitted.length - 1 : 0;
  // Within a term the first variable runs fastest.
  const effects = axes
    .slice(1)
    .flatMap((term) =>
      term
        .map((v) => layout[v])
        .reduce((earlier, steps) =>
          steps.flatMap((step) =>
            earlier.map(({ name, shift }) => ({ name: `${name}:${step.name}`, shift: shift + step.shift })),
          ),
        ),
    );
  return {
    names: effects.map(({ name }) => name),
    estimates: effects.map(({ shift }) => logs[intercept + shift]),
    variances: effects.map(({ shift }) => reciprocals[intercept + shift]),
  };
}

/** Each level less the first, which stays as it is. */
function differenceAlong(values: Float64Array, variances: Float64Array, stride: number, width: number): void {
  for (let cell = 0; cell < values.length; cell++) {
    const first = cell - (Math.floor(cell / stride) % width) * stride;
    if (first === cell) continue;
    values[cell] -= values[first];
    variances[cell] += variances[first];
  }
}

/** Each level less the mean, which takes the place of the last. */
function centreAlong(values: Float64Array, variances: Float64Array, stride: number, width: number): void {
  for (let first = 0; first < values.length; first++) {
    if (Math.floor(first / stride) % width > 0) continue;
    const last = first + (width - 1) * stride;
    let [mean, ofMean] = [0, 0];
    for (let cell = first; cell <= last; cell += stride) {
      mean += values[cell] / width;
      ofMean += variances[cell] / width ** 2;
    }
    for (let cell = first; cell < last; cell += stride) {
      values[cell] -= mean;
      variances[cell] = (1 - 2 / width) * variances[cell] + ofMean;
    }
    values[last] = mean;
    variances[last] = ofMean;
  }
}
