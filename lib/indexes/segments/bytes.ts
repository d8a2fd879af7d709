/** Numbers of varying length, and pieces that carry their own checksum. */
import { crc32 } from 'node:zlib';

const CHECKSUM_BYTES = 4;

/** A segment or one of its packs is missing, or is not as it was written. */
export class Damage extends Error {
  readonly segment: string;

  constructor(segment: string) {
    super(`The segment ${segment} cannot be read.`);
    this.segment = segment;
  }
}

export class ByteWriter {
  #buffer = Buffer.allocUnsafe(256);
  length = 0;

  /** Seven bits to a byte, lowest first. */
  number(value: number): void {
    this.#reserve(8);
    let rest = value;
    for (; rest > 0x7f; rest = Math.floor(rest / 0x80))
      this.#buffer[this.length++] = (rest & 0x7f) | 0x80;
    this.#buffer[this.length++] = rest;
  }

  /** From a string that has one byte in each character. */
  latin1(text: string, start = 0): void {
    this.#reserve(text.length);
    for (let at = start; at < text.length; at++) this.#buffer[this.length++] = text.charCodeAt(at);
  }

  bytes(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.#buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Ends the piece that began at `start`, and gives its length. */
  seal(start: number, name: string): number {
    const checksum = crc32(this.view(start), crc32(name));
    this.#reserve(CHECKSUM_BYTES);
    this.length = this.#buffer.writeUInt32LE(checksum, this.length);
    return this.length - start;
  }

  /** Good until the next write. */
  view(start = 0): Buffer {
    return this.#buffer.subarray(start, this.length);
  }

  #reserve(bytes: number): void {
    if (this.length + bytes <= this.#buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.ceil(1.5 * (this.length + bytes)));
    this.#buffer.copy(larger, 0, 0, this.length);
    this.#buffer = larger;
  }
}

/** The content of a sealed piece. The checksum covers the name, so another object's piece fails too. */
export function unsealed(piece: Buffer | undefined, name: string): Buffer {
  if (!piece || piece.length < CHECKSUM_BYTES) throw new Damage(name);
  const content = piece.subarray(0, -CHECKSUM_BYTES);
  if (crc32(content, crc32(name)) !== piece.readUInt32LE(content.length)) throw new Damage(name);
  return content;
}

export class ByteReader {
  readonly bytes: Buffer;
  at = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  get hasMore(): boolean {
    return this.at < this.bytes.length;
  }

  number(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 0x80) {
      const byte = this.bytes[this.at++];
      if (byte < 0x80) return value + byte * scale;
      if (byte === undefined) throw new RangeError('A number is cut short.');
      value += (byte & 0x7f) * scale;
    }
  }
}
