// Cells of the CSV that `predict` writes.
import { isNumeral } from '../cells/numbers.mjs';
import { heldAs, VALUE_TYPES, type XType } from '../cells/value-types.mjs';

/** A spreadsheet would run text that starts like a formula, so an apostrophe goes before it. */
export function textCell(text: string): string {
  const isFormula = /^([\t\r\n]|[\s\p{Cc}]*[=+\-@＝＋－＠])/u.test(text) && !isNumeral(text);
  const safe = isFormula ? `'${text}` : text;
  // Semicolons and tabs are quoted too, since some spreadsheets split on them.
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

export function valueCell(type: XType): (value: number) => string {
  const { text } = VALUE_TYPES[heldAs(type)];
  return (value) => (Number.isNaN(value) ? '' : text(value));
}
