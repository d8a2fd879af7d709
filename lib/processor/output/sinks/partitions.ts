/** Folders such as `year=2026/`, named as Hive and Athena expect them. */
import type { Column } from '../../../contract/exports.ts';
import { badRequest, Problem } from '../../../contract/problem.ts';
import { xqError } from '../../../xquery/errors.ts';
import { describeValue, quote, type Value } from '../../../xquery/values.ts';
import { asText, fitsScalar, misfitText } from './fitting.ts';

const MOST_FOLDERS = 500;
const FOR_NOTHING = '__HIVE_DEFAULT_PARTITION__';
/** What file systems allow for one name. */
const LONGEST_NAME = 255;
/** Hive's own set, with what its variant for Windows adds. */
// oxlint-disable-next-line no-control-regex -- control characters are among them
const SPECIAL = /[\u0000-\u001f\u007f"#%'*/:=?\\{}[\]^<>|]|[ .]$/g;

function escaped(text: string): string {
  return text.replace(
    SPECIAL,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  );
}

export class Partitions {
  /** The columns that the files hold. */
  readonly stored: Column[];
  readonly #storedIndexes: number[];
  readonly #keys: (Column & { index: number; prefix: string })[];
  readonly #folders: Set<string>;

  constructor(schema: readonly Column[], names: readonly string[], folders: readonly string[]) {
    this.#keys = names.map((name, position) => {
      const index = schema.findIndex((column) => column.name === name);
      const refusal = (fault: string): Problem =>
        badRequest(`The partition ${quote(name)} ${fault}.`);
      if (schema.length === 0)
        throw refusal('has no column, since no record gave a row. Check the path of the records');
      if (index < 0)
        throw refusal(`is none of the columns: ${schema.map((each) => each.name).join(', ')}`);
      if (names.indexOf(name) < position) throw refusal('is given twice');
      const { type } = schema[index];
      if (type.kind === 'list' || type.kind === 'struct')
        throw refusal(`is a ${type.kind}, and a folder's name takes one value`);
      return { name, type, index, prefix: `${escaped(name)}=` };
    });
    this.#storedIndexes = [...schema.keys()].filter((index) => !names.includes(schema[index].name));
    this.stored = this.#storedIndexes.map((index) => schema[index]);
    if (names.length > 0 && this.stored.length === 0)
      throw badRequest('Every column is a partition, so the files would hold nothing.');
    this.#folders = new Set(folders);
  }

  get isUsed(): boolean {
    return this.#keys.length > 0;
  }

  storedCells(cells: readonly Value[]): readonly Value[] {
    return this.isUsed ? this.#storedIndexes.map((index) => cells[index]) : cells;
  }

  folderOf(cells: readonly Value[]): string {
    let folder = '';
    for (const { name, type, index, prefix } of this.#keys) {
      const cell = cells[index];
      if (cell !== null && !fitsScalar(cell, type))
        throw xqError('SENR0001', misfitText(name, cell, type));
      const segment = prefix + (escaped(asText(cell) ?? '') || FOR_NOTHING);
      if (segment.length * 3 > LONGEST_NAME && Buffer.byteLength(segment) > LONGEST_NAME) {
        const message = `The partition ${quote(name)} has ${describeValue(cell)}, and a folder's name takes ${LONGEST_NAME} bytes at most.`;
        throw xqError('SENR0001', message);
      }
      folder += `${segment}/`;
    }
    if (this.isUsed && !this.#folders.has(folder)) this.#admit(folder);
    return folder;
  }

  /** No later record could do better, so this is not an error of one record. */
  #admit(folder: string): void {
    if (this.#folders.size >= MOST_FOLDERS) {
      const detail = `The partitions make more than ${MOST_FOLDERS} folders, of which the next is ${folder}. Partition by a column with fewer values, such as a year or a month.`;
      throw new Problem({ status: 413, code: 'xqless:limit', detail });
    }
    this.#folders.add(folder);
  }
}
