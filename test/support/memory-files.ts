import { cursorAfter } from '../../lib/contract/cursor.ts';
import {
  type FileStore,
  holds,
  pathOfCursor,
  preconditionFailed,
  rangeOf,
} from '../../lib/storage/file-store.ts';
import { checkParts, checksumOf, partsDiffer, uploadEnded } from '../../lib/storage/uploads.ts';

/** Files for tests on a virtual clock. */
export class MemoryFiles implements FileStore {
  stored = new Map();
  pageSize = 1000;
  #writes = 0;
  /** The parts of each upload that is under way. */
  uploading = new Map();
  #completed = new Map();

  uploads = {
    begin: async (path, { writeId = `w${++this.#writes}` } = {}) => {
      const id = `u${++this.#writes}`;
      this.uploading.set(id, new Map());
      return { format: 1 as const, path, id, writeId };
    },
    putPart: async (upload, { number, start }, bytes) => {
      if (!this.uploading.has(upload.id)) throw uploadEnded(upload);
      this.uploading.get(upload.id).set(number, Buffer.from(bytes));
      const crc32 = checksumOf(bytes);
      return { number, start, size: bytes.length, etag: crc32, crc32 };
    },
    abort: async (upload) => void this.uploading.delete(upload.id),
  };

  async #complete(path, { upload, parts }, options) {
    checkParts(path, { upload, parts });
    const etag = this.#completed.get(upload.id);
    if (etag && etag === this.stored.get(path)?.etag) return { etag, created: false };
    const held = this.uploading.get(upload.id);
    if (!held) throw uploadEnded(upload);
    const pieces = parts.map(({ number }) => held.get(number));
    if (pieces.some((piece, at) => !piece || checksumOf(piece) !== parts[at].crc32))
      throw partsDiffer(upload);
    const written = this.#store(path, Buffer.concat(pieces), options);
    this.uploading.delete(upload.id);
    this.#completed.set(upload.id, written.etag);
    return written;
  }

  async stat(path) {
    return this.stored.get(path);
  }

  async read(path) {
    return this.stored.get(path);
  }

  async readRange(path, range) {
    const file = this.stored.get(path);
    return file && rangeOf(file, range);
  }

  async write(path, bytes, options = {}) {
    return bytes.upload ? this.#complete(path, bytes, options) : this.#store(path, bytes, options);
  }

  #store(path, bytes, options) {
    if (!holds(options, this.stored.get(path)?.etag)) throw preconditionFailed(path, options);
    const [etag, created] = [`e${++this.#writes}`, !this.stored.has(path)];
    this.stored.set(path, { path, bytes, etag, size: bytes.length, modified: new Date(0) });
    return { etag, created };
  }

  async delete(path) {
    this.stored.delete(path);
  }

  async list(prefix, cursor = '') {
    const after = cursor && pathOfCursor(cursor);
    const paths = [...this.stored.keys()].filter((path) => path.startsWith(prefix) && path > after);
    const page = paths.sort((a, b) => (a < b ? -1 : 1)).slice(0, this.pageSize);
    return {
      files: page.map((path) => this.stored.get(path)),
      cursor: paths.length > page.length ? cursorAfter(page.at(-1)) : undefined,
    };
  }
}
