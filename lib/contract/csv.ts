const SEPARATORS = new Map(
  Object.entries({ comma: ',', semicolon: ';', colon: ':', tab: '\t', space: ' ' }),
);
const FORMULA = /^(\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])/;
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

/** RFC 4180. An empty string is quoted, so that it differs from an absent value. */
export function csvLine(
  row: readonly (string | null)[],
  { separator, escapeFormulas } = { separator: ',', escapeFormulas: true },
): string {
  function field(value: string | null): string {
    if (value === null) return '';
    const text = escapeFormulas ? escapeFormula(value) : value;
    const needsQuotes = text === '' || /["\r\n,]/.test(text) || text.includes(separator);
    return needsQuotes ? `"${text.replaceAll('"', '""')}"` : text;
  }
  // Readers skip blank lines, which would lose a row whose only value is absent.
  return `${row.map(field).join(separator) || '""'}\r\n`;
}
