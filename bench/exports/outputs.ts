/** Checks of what an export wrote. */
import assert from 'node:assert/strict';
import { createReadStream, statSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { DuckDBInstance } from '@duckdb/node-api';

const TAIL_BYTES = 10_000;

/** The orders are numbered from 1. */
async function countOrders(source: string): Promise<number> {
  const tail = await text(createReadStream(source, { start: statSync(source).size - TAIL_BYTES }));
  return Number([...tail.matchAll(/<order id="(\d+)"/g)].at(-1)?.[1]);
}

async function countLines(files: string[]): Promise<number> {
  let count = 0;
  for (const file of files) {
    for await (const piece of createReadStream(file) as AsyncIterable<Buffer>)
      for (let at = piece.indexOf(0x0a); at >= 0; at = piece.indexOf(0x0a, at + 1)) count++;
  }
  return count;
}

async function countParquetRows([file]: string[]): Promise<number> {
  const database = await DuckDBInstance.create();
  const connection = await database.connect();
  const query = 'select count(distinct id) from read_parquet($1)';
  const [[count]] = (await connection.runAndReadAll(query, [file])).getRows();
  connection.closeSync();
  database.closeSync();
  return Number(count);
}

export async function checkRowCount(source: string, files: string[]): Promise<void> {
  const count = files[0].endsWith('.parquet') ? countParquetRows : countLines;
  assert.equal(await count(files), await countOrders(source));
}

/** By value, since `7.5` and `7.50` are the same number. */
export async function checkSameRows(ours: string, theirs: string): Promise<void> {
  const [left, right] = [ours, theirs].map((file) =>
    createInterface(createReadStream(file))[Symbol.asyncIterator](),
  );
  for (;;) {
    const [our, their] = [await left.next(), await right.next()];
    assert.equal(our.done, their.done, 'The outputs differ in length.');
    if (our.done || their.done) return;
    if (our.value !== their.value) assert.deepEqual(JSON.parse(our.value), JSON.parse(their.value));
  }
}
