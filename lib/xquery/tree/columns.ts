import type { Columns } from '../values/tree.ts';

// Allocating five typed arrays costs more than building a small tree. So trees are built in
// pooled columns, and small ones then move into a slab that they share.
const FIRST_ROWS = 32;
const POOLED_ROWS = 1 << 17;
const SLAB_ROWS = 2048;
const LARGEST_IN_SLAB = 256;

const pool: Columns[] = [];
let pooledRows = 0;
let slab: Columns | undefined;
let slabUsed = 0;

export function newColumns(rows: number): Columns {
  const buffer = new ArrayBuffer(rows * 20);
  return {
    tags: new Int32Array(buffer, 0, rows),
    parents: new Int32Array(buffer, rows * 4, rows),
    sizes: new Int32Array(buffer, rows * 8, rows),
    textAt: new Int32Array(buffer, rows * 12, rows),
    valueAt: new Int32Array(buffer, rows * 16, rows),
  };
}

/** New columns with room for `capacity` rows, holding the first `rows` of the old ones. */
export function resized(old: Columns, rows: number, capacity: number): Columns {
  const columns = newColumns(capacity);
  columns.tags.set(old.tags.subarray(0, rows));
  columns.parents.set(old.parents.subarray(0, rows));
  columns.sizes.set(old.sizes.subarray(0, rows));
  columns.textAt.set(old.textAt.subarray(0, rows));
  columns.valueAt.set(old.valueAt.subarray(0, rows));
  return columns;
}

export function borrowColumns(): Columns {
  const columns = pool.pop();
  if (!columns) return newColumns(FIRST_ROWS);
  pooledRows -= columns.tags.length;
  return columns;
}

function giveBack(columns: Columns): void {
  if (pooledRows + columns.tags.length > POOLED_ROWS) return;
  pooledRows += columns.tags.length;
  pool.push(columns);
}

/** Moves finished rows out of borrowed columns to where they stay. */
export function settle(scratch: Columns, rows: number): { columns: Columns; root: number } {
  const fitsWell = rows > LARGEST_IN_SLAB && scratch.tags.length - rows <= rows >> 3;
  if (fitsWell) return { columns: scratch, root: 0 };
  const copy = copyRows(scratch, rows);
  giveBack(scratch);
  return copy;
}

/** A lasting copy of the first `rows`. */
export function copyRows(scratch: Columns, rows: number): { columns: Columns; root: number } {
  if (rows > LARGEST_IN_SLAB) return { columns: resized(scratch, rows, rows), root: 0 };
  if (!slab || slabUsed + rows > SLAB_ROWS) {
    slab = newColumns(SLAB_ROWS);
    slabUsed = 0;
  }
  const root = slabUsed;
  const { tags, parents, sizes, textAt, valueAt } = slab;
  for (let row = 0; row < rows; row++) {
    tags[root + row] = scratch.tags[row];
    parents[root + row] = scratch.parents[row];
    sizes[root + row] = scratch.sizes[row];
    textAt[root + row] = scratch.textAt[row];
    valueAt[root + row] = scratch.valueAt[row];
  }
  slabUsed += rows;
  return { columns: slab, root };
}
