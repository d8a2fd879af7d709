import { cursorAfter } from '../../lib/contract/cursor.ts';
import {
  type FileStore,
  holds,
  pathOfCursor,
  preconditionFailed,
  rangeOf,
} from '../../lib/storage/file-store.ts';

/** Files for tests on a virtual clock. */
export class MemoryFiles implements FileStore {
  stored = new Map();
  pageSize = 1000;
  #writes = 0;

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
