// Cells of the CSV that `predict` writes.
import { dateText } from '../cells/dates.mjs';
import { isNumeral } from '../cells/numbers.mjs';

/** A spreadsheet would run text that starts like a formula, so an apostrophe goes before it. */
export function textCell(text: string): string {
  const isFormula = /^([\t\r\n]|[\s\p{Cc}]*[=+\-@＝＋－＠])/u.test(text) && !isNumeral(text);
  const safe = isFormula ? `'${text}` : text;
  // Semicolons and tabs are quoted too, since some spreadsheets split on them.
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** The shortest digits that give the same double back. */
export const numberCell = (value: number): string => (Number.isNaN(value) ? '' : String(value));

export const dateCell = (time: number): string => (Number.isNaN(time) ? '' : dateText(time));
