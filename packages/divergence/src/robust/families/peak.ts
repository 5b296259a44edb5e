import type { Peak, Support } from "./density.js";

type Height = (y: number) => number;

const GOLDEN = 0.3819660112501051;
const MOST_DOUBLINGS = 200;

/** Finds a density's peak on the line of its support, from a guess. It is `null` if there is none to find. */
export function findPeak(log: Height, { axis, isDiscrete }: Support, guess: number, step: number): Peak | null {
  const height: Height = (y) => {
    const x = isDiscrete ? y : axis.fromLine(y);
    const isInside = isDiscrete ? x >= axis.lower && x <= axis.upper : x > axis.lower && x < axis.upper;
    const value = isInside ? log(x) + (isDiscrete ? 0 : axis.logSlope(y)) : -Infinity;
    return Number.isNaN(value) ? -Infinity : value;
  };
  const snap = isDiscrete ? Math.round : (y: number): number => y;
  const centre = climb(height, snap(guess), isDiscrete ? Math.ceil(step) : step, snap);
  const top = height(centre);
  if (!Number.isFinite(top)) return null;
  const fall = (reach: number): number => top - Math.max(height(snap(centre - reach)), height(snap(centre + reach)));
  let width = step;
  for (let k = 0; k < MOST_DOUBLINGS && fall(width) > 1; k++) width /= 2;
  for (let k = 0; k < MOST_DOUBLINGS && fall(width) < 0.25; k++) width *= 2;
  return { centre, width, log };
}

/** Golden sections that stop on the heights, not the places, so that a kink is found to more digits than a smooth top. */
function climb(height: Height, guess: number, step: number, snap: Height): number {
  let [left, middle, right] = [guess - step, guess, guess + step];
  let [atLeft, atMiddle, atRight] = [height(left), height(middle), height(right)];
  for (let k = 0; k < MOST_DOUBLINGS && !(atMiddle > -Infinity && atMiddle >= Math.max(atLeft, atRight)); k++) {
    const span = right - left;
    if (atRight > atLeft) [left, atLeft, middle, atMiddle, right] = [middle, atMiddle, right, atRight, right + span];
    else if (atLeft > -Infinity) [right, middle, atMiddle, left] = [middle, left, atLeft, left - span];
    else [left, right] = [left - span, right + span];
    [atLeft, atRight] = [height(left), height(right)];
  }
  for (let k = 0; k < MOST_DOUBLINGS && atMiddle - Math.min(atLeft, atRight) > 1e-9; k++) {
    const isRight = right - middle > middle - left;
    const y = snap(middle + GOLDEN * ((isRight ? right : left) - middle));
    if (y === middle) break;
    const atY = height(y);
    if (atY > atMiddle) {
      if (isRight) [left, atLeft] = [middle, atMiddle];
      else [right, atRight] = [middle, atMiddle];
      [middle, atMiddle] = [y, atY];
    } else if (isRight) [right, atRight] = [y, atY];
    else [left, atLeft] = [y, atY];
  }
  return middle;
}
