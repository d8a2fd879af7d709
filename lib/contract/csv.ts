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
function escapeFormula(text: string): string {
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
}

export interface CsvStyle {
  separator: string;
  escapeFormulas: boolean;
  lineEnd: string;
  /** What is set apart besides a field with a separator, a quote or a line break. */
  alsoSpecial: RegExp;
  /** Stands for a row that would be a blank line. */
  blankRow: string;
  quotes: boolean;
  backslashes: boolean;
}

/**
 * An empty string is quoted, so that it differs from an absent value. So is a blank row, because
 * readers skip blank lines.
 */
export const RFC_4180: CsvStyle = {
  separator: ',',
  escapeFormulas: true,
  lineEnd: '\r\n',
  alsoSpecial: /^$|,/,
  blankRow: '""',
  quotes: true,
  backslashes: false,
};

const LETTERS: Readonly<Record<string, string>> = { '\n': 'n', '\r': 'r', '\t': 't' };

/** Whether a field would fall apart without quotes or backslashes. */
export function wouldSplit(text: string, separator: string): boolean {
  return text.includes(separator) || /[\n\r]/.test(text);
}

export function csvField(value: string, style: CsvStyle): string {
  const { separator, quotes, backslashes } = style;
  const text = style.escapeFormulas ? escapeFormula(value) : value;
  const isSpecial =
    wouldSplit(text, separator) || text.includes('"') || style.alsoSpecial.test(text);
  if (!isSpecial && !(backslashes && text.includes('\\'))) return text;
  if (!backslashes) return quotes ? `"${text.replaceAll('"', '""')}"` : text;
  const escaped = text.replace(
    /["\\\n\r\t]/g,
    (character) => `\\${LETTERS[character] ?? character}`,
  );
  return quotes ? `"${escaped}"` : escaped.split(separator).join(`\\${separator}`);
}

export function csvLine(row: readonly (string | null)[], style = RFC_4180): string {
  const fields = row.map((value) => (value === null ? '' : csvField(value, style)));
  return (fields.join(style.separator) || style.blankRow) + style.lineEnd;
}
