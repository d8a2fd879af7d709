const SEPARATORS = new Map(
  Object.entries({ comma: ',', semicolon: ';', colon: ':', tab: '\t', space: ' ' }),
);
const FORMULA = /^(\s*[=+\-@＝＋－＠]|[\t\r\n])/;
const NUMBER = /^\s*[+-]?(\d+([.,]\d+)*\.?|\.\d+)([eE][+-]?\d+)?\s*$/;

/** A separator, by its name or as itself. Undefined if it cannot be one. */
export function separatorNamed(name: string): string | undefined {
  const separator = SEPARATORS.get(name) ?? name;
  return /^[^"\r\n]$/u.test(separator) ? separator : undefined;
}

/** Marks as text what a spreadsheet would run. Numbers are left alone. */
export function escapeFormula(text: string): string {
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
}
