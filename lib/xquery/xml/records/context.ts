import { xqError } from '../../values/errors.ts';

const VERSION = 1;

/** How a file's bytes become text. */
export interface Coding {
  encoding: string;
  /** By its first declaration. It decides which references `repair` drops. */
  isXml11: boolean;
}

/** All that a reader must know to go on from the middle of a file. */
export interface Context extends Coding {
  /** The XML declaration and the DOCTYPE. */
  prolog: string;
  /** The start tags of the open elements, as they are written. */
  tags: string[];
  /** How many records at this place are done, where an outer record or an entity holds several. */
  done: number;
}

export interface Position {
  offset: number;
  context: string;
  unpacking?: string;
}

export function writeContext({ encoding, isXml11, prolog, tags, done }: Context): string {
  return JSON.stringify({ version: VERSION, encoding, isXml11, prolog, tags, done });
}

export function readContext(text: string): Context {
  const context: Context & { version: number } = JSON.parse(text);
  if (context.version === VERSION) return context;
  throw xqError('FODC0002', 'Another version of xqless began to read this file. Start again.');
}
