/** Two things that `JSON.parse` loses: the digits of large numbers, and the order of numeric keys. */

/** In valid JSON: a string, with its colon if it is a key, or a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"(\s*:)?|-?\d[\d.e+-]*/gi;
const NUMBER = /^(-?\d+)(?:\.(\d+))?(?:e(.+))?$/i;
const KEY_MARK = '.';

type JsonObject = Record<string, unknown>;

function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The same tree, with each number as its text and `KEY_MARK` before each key. */
function parseVerbatim(text: string): JsonObject {
  const marked = text.replace(TOKEN, (token, colon?: string) => {
    if (colon) return `"${KEY_MARK}${token.slice(1)}`;
    return token.startsWith('"') ? token : `"${token}"`;
  });
  return JSON.parse(marked) as JsonObject;
}

/** The keys of the object in a field of a valid body, as they are written. */
export function keysInOrder(text: string, field: string): string[] {
  const object = parseVerbatim(text)[KEY_MARK + field] as JsonObject;
  return Object.keys(object).map((key) => key.slice(KEY_MARK.length));
}

function mayBeRounded(input: unknown): boolean {
  if (Array.isArray(input)) return input.some(mayBeRounded);
  return Number.isInteger(input) && !Number.isSafeInteger(input);
}

function numberItem(written: string): { type: string; value: string } {
  const [, whole, fraction = '', exponent = '0'] = NUMBER.exec(written) ?? [];
  const length = whole.length + Number(exponent);
  const digits = whole + fraction;
  if (/[1-9]/.test(digits.slice(length))) return { type: 'xs:double', value: written };
  return { type: 'xs:integer', value: digits.slice(0, length).padEnd(length, '0') };
}

function exactInput(input: unknown, verbatim: unknown): unknown {
  if (!Array.isArray(input)) return mayBeRounded(input) ? numberItem(verbatim as string) : input;
  return input.map((each, index) => exactInput(each, (verbatim as unknown[])[index]));
}

/** Turns the numbers in `context` and `bindings` that parsing may have rounded into exact items. */
export function restoreLargeNumbers(body: unknown, text: string): void {
  if (!isObject(body)) return;
  const bindings = isObject(body.bindings) ? body.bindings : {};
  if (!mayBeRounded([body.context, Object.values(bindings)])) return;
  const verbatim = parseVerbatim(text);
  if ('context' in body) body.context = exactInput(body.context, verbatim[`${KEY_MARK}context`]);
  for (const [name, input] of Object.entries(bindings)) {
    const written = verbatim[`${KEY_MARK}bindings`] as JsonObject;
    bindings[name] = exactInput(input, written[KEY_MARK + name]);
  }
}
