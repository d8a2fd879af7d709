/** The character that each letter after a backslash stands for. */
export const UNESCAPED: ReadonlyMap<string, string> = new Map([
  ['"', '"'],
  ['\\', '\\'],
  ['/', '/'],
  ['b', '\b'],
  ['f', '\f'],
  ['n', '\n'],
  ['r', '\r'],
  ['t', '\t'],
]);

const LETTERS = new Map(Array.from(UNESCAPED, ([letter, character]) => [character, letter]));

/** The shortest escape sequence for one UTF-16 code unit. */
export function escapeCharacter(character: string): string {
  const letter = LETTERS.get(character);
  if (letter !== undefined) return `\\${letter}`;
  return `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}

/** Replaces valid escape sequences by their characters. */
export function unescapeText(text: string): string {
  return text.replace(
    /\\(u[\da-fA-F]{4}|.)/g,
    (_, body: string) =>
      UNESCAPED.get(body) ?? String.fromCharCode(Number.parseInt(body.slice(1), 16)),
  );
}
