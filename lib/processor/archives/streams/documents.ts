import { isDocumentPath } from '../../../contract/paths.ts';
import { InputError, isGzip, type Origin } from '../../../xquery/parsing.ts';
import { quote } from '../../../xquery/values.ts';
import { isMacMetadata } from '../names.ts';
import type { Pieces } from './pieces.ts';

const HEAD_BYTES = 1024;
const DECLARED = /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/;
const BYTE_ORDER_MARKS = [
  ['efbbbf', 'UTF-8'],
  ['fffe', 'UTF-16LE'],
  ['feff', 'UTF-16BE'],
];

/** Chooses the entries of an archive that are read, and makes them one file of several documents. */
export class DocumentJoiner {
  /** Of the first document. One reader takes them all, so they must agree. */
  encoding: string | undefined;
  readonly origin: Origin;
  readonly entry: string | undefined;

  /** `entry` names one file, or a folder of documents. */
  constructor(origin: Origin, entry?: string, encoding?: string) {
    this.origin = origin;
    this.entry = entry || undefined;
    this.encoding = encoding;
  }

  wants(name: string): boolean {
    if (name === this.entry) return true;
    const isInside = this.entry === undefined || name.startsWith(`${this.entry}/`);
    return isInside && isDocumentPath(name) && !isMacMetadata(name);
  }

  /** An archive's only file is its document, whatever its name. */
  chosen<Entry extends { name: string }>(all: Entry[]): Entry[] {
    const files = all.filter(({ name }) => !isMacMetadata(name));
    if (files.length === 1 && this.entry === undefined) return files;
    return files.filter(({ name }) => this.wants(name));
  }

  /** For the archive's end. */
  checkFound(): void {
    if (this.encoding !== undefined) return;
    const reason = this.entry
      ? `The archive has no entry ${quote(this.entry)}.`
      : 'It is an archive without an XML document.';
    throw new InputError(this.origin, reason);
  }

  /** An entry from its start. */
  *document<State>(name: string, content: Pieces<State>): Pieces<State> {
    let head: Buffer | undefined = Buffer.alloc(0);
    for (const piece of content) {
      if (!head) yield piece;
      else if (!('state' in piece)) head = Buffer.concat([head, piece]);
      if (!head || head.length < HEAD_BYTES) continue;
      yield this.#checked(name, head);
      head = undefined;
    }
    if (head) yield this.#checked(name, head);
  }

  /** Only the first document keeps its byte-order mark. */
  #checked(name: string, head: Buffer): Buffer {
    const refuse = (reason: string): Error =>
      new InputError(this.origin, `${quote(name)} ${reason}`);
    if (head.length === 0) throw refuse('is empty.');
    if (isGzip(head)) throw refuse('is compressed once more. Unpack it from the archive first.');
    const start = head.toString('hex', 0, 3);
    const [mark = '', marked] = BYTE_ORDER_MARKS.find(([hex]) => start.startsWith(hex)) ?? [];
    const declared = DECLARED.exec(head.toString('latin1', 0, HEAD_BYTES))?.[1];
    const encoding =
      marked ?? declared?.toUpperCase().replace(/^(UTF8|(US-)?ASCII)$/, 'UTF-8') ?? 'UTF-8';
    const first = this.encoding;
    this.encoding ??= encoding;
    if (first === undefined) return head;
    if (first === encoding) return head.subarray(mark.length / 2);
    throw refuse(
      `is in ${encoding}, and the entries before it are in ${first}. Read each by its own path, such as ${quote(`/${name}`)} after the archive's.`,
    );
  }
}
