import type { Warning } from '../../../contract/warnings.ts';
import type { Item, Value } from '../../../xquery/values.ts';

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

/** The files of one format, one in each folder. An entry is what the format has made of a row. */
export interface Files<Entry> {
  /** Starts a file that may stay without rows. */
  open(folder: string): void;
  add(folder: string, entry: Entry): void;
  /** Writes what it holds, and gives what must be known to go on with each folder's file. */
  suspend(): FileStates;
  finish(): void;
}

export type FileStates = [folder: string, state: string][];

/** Making an entry may throw, and writes nothing. */
export interface Encoder<Entry> {
  /** The cells are those of the columns that the files hold. */
  row(cells: readonly Value[]): Entry;
  /** For an item that is written as it is. Undefined if its fields are to be matched with the columns. */
  item?(item: Item): Entry | undefined;
  /** For a row with fields that the columns lack. A format without this refuses them. */
  widerRow?(cells: readonly Value[], others: readonly [string, Value][]): Entry;
}

export type Warn = (warning: Warning) => void;
