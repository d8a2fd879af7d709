/** Rows wait as bytes. As objects they would take many times the memory, and keep the collector busy. */

const FIRST_BYTES = 4096;

/** A growing buffer with a position, for writing or for reading. */
export class RowBytes {
  position = 0;
  #memory = new ArrayBuffer(0);
  #buffer = Buffer.from(this.#memory);
  #view = new DataView(this.#memory);

  get capacity(): number {
    return this.#buffer.length;
  }

  /** Passes so many bytes, and gives where they start. Call it before taking `#view` or `#buffer`. */
  #advance(length: number): number {
    const start = this.position;
    this.position += length;
    if (this.position > this.#buffer.length) {
      const old = this.#buffer;
      this.#memory = new ArrayBuffer(Math.max(this.position, old.length * 2, FIRST_BYTES));
      this.#buffer = Buffer.from(this.#memory);
      this.#view = new DataView(this.#memory);
      this.#buffer.set(old);
    }
    return start;
  }

  putByte(value: number): void {
    const at = this.#advance(1);
    this.#buffer[at] = value;
  }

  putInt(value: number): void {
    const at = this.#advance(4);
    this.#view.setInt32(at, value, true);
  }

  putDouble(value: number): void {
    const at = this.#advance(8);
    this.#view.setFloat64(at, value, true);
  }

  /** The lowest 64 bits, with the highest byte first, as Parquet has them in a decimal. */
  putLong(value: bigint): void {
    const at = this.#advance(8);
    this.#view.setBigInt64(at, value);
  }

  putBytes(bytes: Uint8Array): void {
    const at = this.#advance(bytes.length);
    this.#buffer.set(bytes, at);
  }

  /** Its length in bytes, and then its UTF-8. */
  putText(text: string): void {
    const most = text.length < FIRST_BYTES ? text.length * 3 : Buffer.byteLength(text);
    const at = this.#advance(4 + most);
    const length = this.#buffer.write(text, at + 4);
    this.#view.setInt32(at, length, true);
    this.position = at + 4 + length;
  }

  /** Copies what has been written. */
  written(): Uint8Array {
    return Buffer.from(new Uint8Array(this.#memory, 0, this.position));
  }

  takeByte(): number {
    return this.#buffer[this.position++];
  }

  takeInt(): number {
    return this.#view.getInt32(this.#advance(4), true);
  }

  takeDouble(): number {
    return this.#view.getFloat64(this.#advance(8), true);
  }

  takeLong(): bigint {
    return this.#view.getBigInt64(this.#advance(8));
  }

  /** A view, which lasts until the buffer is written again. */
  takeBytes(length: number): Uint8Array {
    return new Uint8Array(this.#memory, this.#advance(length), length);
  }
}
