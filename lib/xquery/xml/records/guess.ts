/** Finds a likely record in the middle of a file, without parsing what comes before it. */
import { budget } from '../../values/budget.ts';
import { decodeReplacing, encode } from '../encodings.ts';
import { type Context, type Position, writeContext } from './context.ts';
import { readAtLeast, type Source } from './source.ts';
import { Units } from './units.ts';

const BLOCK_BYTES = 1 << 20;
/** How far beyond a start tag we look for signs that it is within a section or another record. */
const LOOK_AHEAD = 1 << 18;
/** How far back we look for the root alone, and for the elements below it. */
const LOOK_BACK_FOR_ROOT = 1 << 18;
const LOOK_BACK = 1 << 23;

const NAME = '[^ \\t\\r\\n<>/!?]+';
const MARKUP = `<!--|<!\\[CDATA\\[|<\\?|-->|\\]\\]>|\\?>|<(/?)(${NAME})(?=[ \\t\\r\\n/>])`;
const TERMINATORS: Readonly<Record<string, string>> = {
  '<!--': '-->',
  '<![CDATA[': ']]>',
  '<?': '?>',
};

/** The index after the tag that begins at `start`, or -1. */
function tagEnd(text: string, start: number): number {
  for (let at = start + 1; at < text.length && text[at] !== '<'; at++) {
    if (text[at] === '>') return at + 1;
    if ((text[at] === '"' || text[at] === "'") && (at = text.indexOf(text[at], at + 1)) < 0) break;
  }
  return -1;
}

/** The index of the first start tag that nothing after it shows to be false, or -1. */
function findStartTag(text: string, isRecord: (name: string) => boolean): number {
  const markup = new RegExp(MARKUP, 'g');
  let candidate = -1;
  let depth = 0;
  for (let found = markup.exec(text); found; found = markup.exec(text)) {
    if (candidate >= 0 && found.index > candidate + LOOK_AHEAD) break;
    const [token, slash, name]: (string | undefined)[] = found;
    if (name === undefined) {
      const terminator: string | undefined = TERMINATORS[token];
      // A terminator by itself shows that all before it was in a section.
      if (terminator === undefined) [candidate, depth] = [-1, 0];
      else {
        const end = text.indexOf(terminator, markup.lastIndex);
        if (end < 0) break;
        markup.lastIndex = end + terminator.length;
      }
    } else if (!slash) {
      if (candidate < 0 && isRecord(name)) candidate = found.index;
      const end = tagEnd(text, found.index);
      if (end > 0) markup.lastIndex = end;
      if (text[end - 2] !== '/') depth++;
    } else if (depth > 0) depth--;
    else if (isRecord(name)) candidate = -1;
  }
  return candidate;
}

/** The bounds of the last start tag of this name before `limit` that is not an empty element's. */
function lastStartTag(text: string, name: string, limit: number): [number, number] | undefined {
  for (let at = limit; at > 0 && (at = text.lastIndexOf(`<${name}`, at - 1)) >= 0;) {
    const end = /[ \t\r\n>]/.test(text.charAt(at + 1 + name.length)) ? tagEnd(text, at) : -1;
    if (end > 0 && text[end - 2] !== '/') return [at, end];
  }
  return undefined;
}

/**
 * `first` is the context of the file's first record, and `local` the records' local name if the
 * path gives one. Undefined if no record seems to follow.
 */
export function guessPosition(
  source: Source,
  near: number,
  first: Context,
  local: string | undefined,
): Position | undefined {
  const { encoding } = first;
  const units = new Units(encoding);
  const { width } = units;
  const sketchOf = (name: string): string => units.sketch(encode(name, encoding));
  const ancestors = first.tags.map((tag) => sketchOf(tag.slice(1, tag.search(/[ \t\r\n>]/))));
  const wanted = local === undefined ? undefined : sketchOf(local);
  const isRecord = (name: string): boolean =>
    wanted === undefined ? !ancestors.includes(name) : name.slice(name.indexOf(':') + 1) === wanted;

  const findOffset = (): number | undefined => {
    let offset = Math.ceil(near / width) * width;
    const pieces = source.open(offset);
    for (let bytes: Buffer = Buffer.alloc(0); ;) {
      budget.check();
      const more = bytes.length < BLOCK_BYTES ? readAtLeast(pieces, BLOCK_BYTES) : undefined;
      if (more) bytes = Buffer.concat([bytes, more]);
      const index = findStartTag(units.sketch(bytes.subarray(0, BLOCK_BYTES)), isRecord);
      if (index >= 0) return offset + index * width;
      if (more?.length === 0) return undefined;
      // The blocks overlap, since one may end within a name.
      const passed = bytes.length < BLOCK_BYTES ? 0 : BLOCK_BYTES - 4096;
      bytes = bytes.subarray(passed);
      offset += passed;
    }
  };

  const tagsBefore = (offset: number): string[] => {
    const tags = [...first.tags];
    if (tags.length === 0) return tags;
    const start = Math.max(0, offset - (tags.length > 1 ? LOOK_BACK : LOOK_BACK_FOR_ROOT));
    const bytes = readAtLeast(source.open(start), offset - start).subarray(0, offset - start);
    const text = units.sketch(bytes);
    for (let depth = tags.length - 1, limit = text.length; depth >= 0; depth--) {
      const bounds = lastStartTag(text, ancestors[depth], limit);
      if (!bounds) break;
      [limit] = bounds;
      tags[depth] = decodeReplacing(bytes.subarray(limit * width, bounds[1] * width), encoding);
    }
    return tags;
  };

  const offset = findOffset();
  if (offset === undefined) return undefined;
  return { offset, context: writeContext({ ...first, tags: tagsBefore(offset) }) };
}
