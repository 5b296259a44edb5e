// A draw of the parameters in two stages: the hidden counts about their expected values, then the conjugate posterior
// given those. The shifts are linear in the counts, so they leave alone what was seen, such as the number of wet days.
import { categoricalSampler, drawDirichlet, drawGamma, type RandomStream, type Warning } from "@x/core";
import { mostSumLog, shapePosterior } from "../model/amount-posterior.js";
import type {
  AmountCounts,
  AmountFamily,
  AmountPosterior,
  HmmCounts,
  HmmModel,
  HmmPosterior,
  Parameters,
} from "../model/model.js";

/** No count moves by more than this share of itself, either way, so that it stays positive and keeps its mean. */
const MOST_CHANGE = 0.5;

function moved(value: number, change: number): number {
  return value + Math.max(-MOST_CHANGE * value, Math.min(MOST_CHANGE * value, change));
}

/** The gap under Jensen's bound, which sets the shape, moves in place of the sum of logs, so that it too stays positive. */
function movedAmount(amount: AmountPosterior, change: AmountCounts): AmountPosterior {
  if (!(amount.count > 0 && amount.sum > 0)) return amount;
  const [ofCount, ofSum] = [change.count / amount.count, change.sum / amount.sum];
  const part = Math.min(1, MOST_CHANGE / Math.max(Math.abs(ofCount), Math.abs(ofSum)));
  if (!(part > 0)) return amount;
  const [count, sum] = [amount.count * (1 + part * ofCount), amount.sum * (1 + part * ofSum)];
  const bound = mostSumLog(amount.count, amount.sum);
  const gapChange = part * ofCount * bound + amount.count * (part * ofSum - part * ofCount) - part * change.sumLog;
  return {
    ...amount,
    count,
    sum,
    sumLog: mostSumLog(count, sum) - moved(Math.max(0, bound - amount.sumLog), gapChange),
  };
}

function drawShifted(random: RandomStream, posterior: HmmPosterior, shifts: readonly HmmCounts[]): HmmPosterior {
  const normals = shifts.map(() => random.normal());
  const change = (pick: (shift: HmmCounts) => number): number =>
    shifts.reduce((total, shift, k) => total + normals[k] * pick(shift), 0);
  const amounts = posterior.amounts.map((row, j) =>
    row.map((amount, m) => {
      const [count, sum, sumLog] = (["count", "sum", "sumLog"] as const).map((name) =>
        change((shift) => shift.amounts[j][m][name]),
      );
      return movedAmount(amount, { count, sum, sumLog });
    }),
  );
  return {
    initial: posterior.initial.map((value, j) =>
      moved(
        value,
        change((shift) => shift.initial[j]),
      ),
    ),
    transition: posterior.transition.map((row, j) =>
      row.map((value, k) =>
        moved(
          value,
          change((shift) => shift.transition[j][k]),
        ),
      ),
    ),
    weights: posterior.weights.map(([dry, ...wet], j) => [
      moved(
        dry,
        change((shift) => shift.dry[j]),
      ),
      ...wet.map((value, m) => moved(value, amounts[j][m].count - posterior.amounts[j][m].count)),
    ]),
    amounts,
  };
}

export function drawParameters(random: RandomStream, posterior: HmmPosterior, family: AmountFamily): Parameters {
  const { initial, transition, weights, amounts } = posterior.shifts
    ? drawShifted(random, posterior, posterior.shifts)
    : posterior;
  const draw = (parameters: readonly number[]): number[] => Array.from(drawDirichlet(random, parameters));
  return {
    initial: draw(initial),
    transition: transition.map(draw),
    states: weights.map(draw).map(([dryProbability, ...shares], j) => ({
      dryProbability,
      components: amounts[j].map((amount, m) => {
        const { nodes } = shapePosterior(amount, family);
        const { shape, g, h } = nodes[categoricalSampler(nodes.map(({ probability }) => probability))(random)];
        return { weight: shares[m], shape, rate: drawGamma(random, g, h) };
      }),
    })),
  };
}

/** The warning for drawing from a posterior that takes hidden states or components as seen. */
export function unshiftedWarning({ states, posterior }: HmmModel): Warning[] {
  const message =
    'The posterior has no "shifts", so it takes the hidden states as seen, and the draws understate the doubt about wet spells and persistence. Fit the model again to get them.';
  const isHidden = states.length > 1 || states[0].components.length > 1;
  return isHidden && !posterior?.shifts ? [{ code: "unreliable", message }] : [];
}
