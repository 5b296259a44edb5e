// How people write numbers, missing values and totals.

/** A number as written. */
interface Spelt {
  /** Where the mark is in doubt, the value with it read as a decimal mark. */
  readonly value: number;
  /** The decimal mark that the spelling proves. */
  readonly proves?: "." | ",";
  /** The mark of a number such as 1,234, which may be decimal or may group thousands. */
  readonly doubtful?: "." | ",";
  readonly isPercentage: boolean;
}

const MISSING = /^(|NA|N\/A|#N\/A|NaN|null|\.)$/i;
const TOTAL =
  /^((grand|row|column|col)\.? )?(totals?|sum|all|overall|totale?s?|summe|gesamt|insgesamt|totaal|somme|ensemble|Σ)( \(.*\))?:?$/i;
const PLAIN = /^([+-]?)(\d*)(?:([.,])(\d*))?(e[+-]?\d+)?$/i;
const GROUPED = /^([+-]?[1-9]\d{0,2}(?:([ .,'’])\d{3}(?:\2\d{3})*|(,)\d\d(?:,\d\d)*,\d{3}))(?:([.,])(\d+))?$/;

/** Whether a cell stands for a missing value in a column of numbers. */
export function isMissingNumber(text: string): boolean {
  return MISSING.test(text);
}

export function isTotalLabel(text: string): boolean {
  return TOTAL.test(text);
}

/** Reads any usual spelling of a number, or returns `undefined`. A percentage is divided by 100. */
export function spellNumber(cell: string): Spelt | undefined {
  const isPercentage = cell.endsWith("%");
  const text = (isPercentage ? cell.slice(0, -1).trim() : cell)
    .replace(/[−–]/g, "-")
    .replace(/[\u00a0\u2009\u202f]/g, " ");
  if (/^[+-]?inf(inity)?$/i.test(text)) return { value: text[0] === "-" ? -Infinity : Infinity, isPercentage };
  const scale = (digits: string): number =>
    !isPercentage ? Number(digits) : /e/i.test(digits) ? Number(digits) / 100 : Number(`${digits}e-2`);
  const plain = PLAIN.exec(text);
  if (plain) {
    const [, sign, whole, mark, fraction = "", exponent = ""] = plain;
    if (whole === "" && fraction === "") return undefined;
    const isDoubtful = /^[1-9]\d{0,2}$/.test(whole) && fraction.length === 3 && exponent === "" && !isPercentage;
    return {
      value: scale(`${sign}${whole}.${fraction}0${exponent}`),
      [isDoubtful ? "doubtful" : "proves"]: mark,
      isPercentage,
    };
  }
  const grouped = GROUPED.exec(text);
  if (!grouped) return undefined;
  const [, whole, western, indian, mark, fraction = "0"] = grouped;
  const group = western ?? indian;
  if (mark === group) return undefined;
  const proves = (mark ?? { ".": ",", ",": "." }[group]) as Spelt["proves"];
  return { value: scale(`${whole.replace(/[^\d+-]/g, "")}.${fraction}`), proves, isPercentage };
}

export function isNumberText(text: string): boolean {
  return /^-?\d+(?:\.\d+)?$/.test(text) || spellNumber(text) !== undefined;
}

/** Whether a cell is neither a number, nor a missing value, nor the "-" of a structural zero. */
export function isWord(text: string): boolean {
  return !isMissingNumber(text) && text !== "-" && !isNumberText(text);
}

/** Whether text has a run of `count` letters. The pattern for all scripts is slow to compile, so ASCII does without it. */
export function hasLetters(text: string, count: number = 1): boolean {
  return new RegExp(`${/^[ -~]*$/.test(text) ? "[A-Za-z]" : "\\p{L}"}{${count}}`, "u").test(text);
}

/** Whether a sample of a column's cells has numbers, and more of them than words. */
export function looksNumeric(cells: readonly string[]): boolean {
  return cells.filter(isNumberText).length > cells.filter(isWord).length;
}

/** Whether a total is the sum of its parts. Parts that are not whole may have been rounded after it was taken. */
export function addsUp(total: number, sum: number, areWhole: boolean): boolean {
  return Math.abs(total - sum) <= (areWhole ? 0 : 1e-3 * Math.abs(total));
}
