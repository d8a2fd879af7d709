const KEPT_BYTES = 1 << 18;

/** Marks the bytes at which `TextSink.copy` looks twice: `special`, controls and all beyond ASCII. */
export function stopsAt(special: string): Uint8Array {
  const stops = new Uint8Array(256).fill(1).fill(0, 0x20, 0x80).fill(0, 0x9, 0xb);
  for (const character of special) stops[character.charCodeAt(0)] = 1;
  return stops;
}

export function wordsOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

export interface Source {
  bytes: Buffer;
  /** The same bytes. */
  words: DataView;
  at: number;
}

/** Collects UTF-8, and knows the length that it will have as a string. */
export class TextSink {
  readonly #kept = Buffer.allocUnsafeSlow(KEPT_BYTES);
  #buffer: Buffer = this.#kept;
  #words = wordsOf(this.#kept);
  #used = 0;
  /** How many more bytes than UTF-16 units the buffer holds. */
  #surplus = 0;

  get length(): number {
    return this.#used - this.#surplus;
  }

  get byteLength(): number {
    return this.#used;
  }

  /** Goes back to an earlier `length` and `byteLength`. */
  truncate(length: number, byteLength: number): void {
    this.#used = byteLength;
    this.#surplus = byteLength - length;
  }

  /** Writes over `source` itself, which is safe while no more is written than has been read. */
  overwrite(source: Buffer): void {
    this.#writeTo(source);
  }

  /** Room that is never written to takes no memory, so it pays to ask for plenty at once. */
  reserve(bytes: number): void {
    const needed = this.#used + bytes;
    if (needed <= this.#buffer.length) return;
    const grown = Buffer.allocUnsafeSlow(Math.max(needed, this.#buffer.length * 2));
    this.#buffer.copy(grown, 0, 0, this.#used);
    this.#writeTo(grown);
  }

  /**
   * Copies valid UTF-8 up to the first ASCII byte in `stops`, or the first character that XML
   * forbids, and returns its offset. Most of a document passes through this loop.
   */
  copy({ bytes: source, words, at: start }: Source, end: number, stops: Uint8Array): number {
    this.reserve(end - start);
    const buffer = this.#buffer;
    const target = this.#words;
    let used = this.#used;
    let at = start;
    while (at < end) {
      // Four bytes at a time, which halves the time for long texts.
      for (; at < end - 3; at += 4, used += 4) {
        const word = words.getInt32(at, true);
        const low = stops[word & 0xff] | stops[(word >> 8) & 0xff];
        if (low | stops[(word >> 16) & 0xff] | stops[word >>> 24]) break;
        target.setInt32(used, word, true);
      }
      let byte = 0;
      while (at < end && stops[(byte = source[at])] === 0) {
        buffer[used++] = byte;
        at++;
      }
      if (at === end || byte < 0x80) break;
      if (byte === 0xef && source[at + 1] === 0xbf && source[at + 2] >= 0xbe) break;
      buffer[used++] = source[at++];
      buffer[used++] = source[at++];
      if (byte >= 0xe0) buffer[used++] = source[at++];
      if (byte >= 0xf0) buffer[used++] = source[at++];
      this.#surplus += byte >= 0xe0 ? 2 : 1;
    }
    this.#used = used;
    return at;
  }

  writeAscii(byte: number): void {
    this.reserve(4);
    this.#buffer[this.#used++] = byte;
  }

  writeCodepoint(codepoint: number): void {
    if (codepoint < 0x80) return this.writeAscii(codepoint);
    this.reserve(4);
    const following = codepoint < 0x800 ? 1 : codepoint < 0x10000 ? 2 : 3;
    this.#buffer[this.#used++] = (0xff80 >> following) | (codepoint >> (6 * following));
    for (let shift = 6 * (following - 1); shift >= 0; shift -= 6) {
      this.#buffer[this.#used++] = 0x80 | ((codepoint >> shift) & 0x3f);
    }
    this.#surplus += Math.min(following, 2);
  }

  write(text: string): void {
    for (let index = 0; index < text.length; index++) {
      const codepoint = text.codePointAt(index) ?? 0;
      this.writeCodepoint(codepoint);
      if (codepoint > 0xffff) index++;
    }
  }

  toString(): string {
    return this.#buffer.toString(this.#surplus === 0 ? 'latin1' : 'utf8', 0, this.#used);
  }

  /** Returns all that was written, and starts afresh. */
  take(): string {
    const text = this.toString();
    this.clear();
    return text;
  }

  clear(): void {
    this.#used = this.#surplus = 0;
  }

  /** Also gives up a buffer that has grown. */
  release(): void {
    this.clear();
    if (this.#buffer !== this.#kept) this.#writeTo(this.#kept);
  }

  #writeTo(buffer: Buffer): void {
    this.#buffer = buffer;
    this.#words = wordsOf(buffer);
  }
}
