declare module 'seek-bzip' {
  interface Source {
    readByte(): number;
    /** Only for the four bytes of the header. */
    read(into: Buffer): number;
  }
  /** Reads one stream, and no byte beyond it. The package's own loop cannot pause between blocks. */
  export default class Bunzip {
    constructor(source: Source, sink: { writeByte(byte: number): void });
    reader: { hasByte: boolean; bitOffset: number; read(bits: number): number };
    streamCRC: number;
    /** False at the stream's end. */
    _init_block(): boolean;
    _read_bunzip(): void;
  }
}
