import { INDEX_NAMES, type Table } from '../../lib/storage/table.ts';

/** A table for tests that need many fast calls or a virtual clock. It passes the table contract. */
export class MemoryTable implements Table {
  stored = new Map();
  #writes = 0;
  #now;

  constructor(now = Date.now) {
    this.#now = now;
  }

  #live(key) {
    const row = this.stored.get(`${key.partition}\n${key.sort}`);
    return row && !(row.expires <= this.#now()) ? row : undefined;
  }

  #copy(row) {
    return row && { ...row, value: JSON.parse(row.value) };
  }

  /** The rows that the indexes show. A subclass can let them lag. */
  indexed() {
    return [...this.stored.values()];
  }

  async get(key) {
    return this.#copy(this.#live(key));
  }

  async put(row, expected?) {
    const found = this.#live(row);
    if (expected && found?.revision !== expected.revision) return undefined;
    const revision = `r${++this.#writes}`;
    const stored = { ...row, value: JSON.stringify(row.value), revision };
    this.stored.set(`${row.partition}\n${row.sort}`, stored);
    return revision;
  }

  async delete(key, expected?) {
    const found = this.#live(key);
    if (expected && found && found.revision !== expected.revision) return false;
    this.stored.delete(`${key.partition}\n${key.sort}`);
    return true;
  }

  async rows(partition, range = {}) {
    const rows = [...this.stored.values()].filter((row) => row.partition === partition);
    const live = rows.filter((row) => this.#live(row));
    return select(live, (row) => row.sort, range).map((row) => this.#copy(row));
  }

  async entries(index, group, range = {}) {
    if (!INDEX_NAMES.includes(index)) throw new Error(`No index ${index}`);
    const entries = this.indexed()
      .filter((row) => row.indexes?.[index]?.group === group)
      .map(({ partition, sort, indexes }) => ({
        partition,
        sort,
        position: indexes[index].position,
      }));
    return select(entries, (entry) => entry.position, range);
  }

  async count(index, group) {
    return this.indexed().filter((row) => row.indexes?.[index]?.group === group).length;
  }
}

function select(list, order, { after, before, descending, limit }) {
  const sign = descending ? -1 : 1;
  const compare = (a, b) => sign * Buffer.compare(Buffer.from(a), Buffer.from(b));
  return list
    .filter((each) => after === undefined || compare(order(each), after) > 0)
    .filter((each) => before === undefined || order(each) < before)
    .sort((a, b) => compare(order(a), order(b)))
    .slice(0, limit);
}
