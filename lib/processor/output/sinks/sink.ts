import type { Value } from '../../../xquery/values.ts';

/** Takes the bytes for the output of one folder. It may keep them. */
export type WriteOutput = (folder: string, bytes: Uint8Array) => void;

/** Writes results as they come, in bounded memory. What does not fit throws, and leaves nothing written. */
export interface Sink {
  /** One row, with a value for each column of the schema. */
  addRow(cells: readonly Value[]): void;
  /** The result of a query for one record. Gives the number of rows or lines that it made. */
  addItems(value: Value): number;
  /** Writes what it holds without ending the files. A new sink that is given the result goes on with them. */
  suspend(): string;
  finish(): void;
}
