/** The task `rows`: a table as one answer. A large stored file is read record by record. */
import { resolvePath } from '../../contract/paths.ts';
import { badRequest, notFound, Problem } from '../../contract/problem.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import type { RowsTask } from '../../contract/tasks.ts';
import { budget, type ReadOptions } from '../../xquery/running.ts';
import type { Item, Value } from '../../xquery/values.ts';
import type { RecordSuggestion } from '../engine.ts';
import { stage } from '../errors.ts';
import { inputItems } from '../items/input-items.ts';
import { readInputs } from '../items/inputs.ts';
import type { ModuleHost } from '../module-host.ts';
import { inputsOf } from '../queries/evaluate.ts';
import { requestedReading } from '../reading/options.ts';
import type { OpenRecords } from '../records/open.ts';
import { type Feed, feedOf } from './feed.ts';
import type { InferredColumns } from './inferred-columns.ts';
import { inPlaceOfStreaming } from './job.ts';
import { Cells, type ColumnQuery, type PerItem } from './per-item.ts';
import type { Rows } from './rows.ts';
import { coverageCheck, inferColumns } from './sample.ts';
import { ANY_ELEMENT } from './split.ts';
import { recordFileAt, StoredRecords } from './stored-records.ts';
import type { StreamedPath } from './streaming.ts';

/** A smaller file is parsed whole, since the next request then finds it in the cache. */
const STREAMED_MEGABYTES = 32;
/** Parsing may take so many times a file's size in memory. */
const PARSING_FACTOR = 16;
const USUAL_COMPRESSION = 20;
const CONTEXT = 'The context';

export interface Table<Cell> {
  columns: ColumnQuery[];
  inferred?: InferredColumns;
  rows: Cell[][];
}

interface Reading {
  open: () => Feed;
  isRow?: (item: Item) => boolean;
  cellsOf: (columns: ColumnQuery[]) => PerItem<Value[]>;
}

function storedContext(
  { evaluation }: RowsTask,
  host: ModuleHost,
  options?: ReadOptions,
): StoredRecords | undefined {
  const { bindings, memoryMegabytes } = evaluation;
  const items = inputItems(bindings[''] ?? null);
  if (items.length !== 1 || items[0].type !== 'file') return undefined;
  const { value } = items[0];
  const file = stage(400, () => recordFileAt(resolvePath(value), host), CONTEXT);
  return file && new StoredRecords(file, host, { options, memoryMegabytes });
}

function isLarge({ file }: StoredRecords, { evaluation }: RowsTask, { session }: Rows): boolean {
  const isPacked = /\.(gz|bz2|zip|tgz)$/i.test(file.path);
  const most = Math.min(
    STREAMED_MEGABYTES,
    session.host.limits.documentMegabytes,
    evaluation.memoryMegabytes / PARSING_FACTOR,
  );
  return file.size * (isPacked ? USUAL_COMPRESSION : 1) > most * MEGABYTE;
}

export function suggestRecords(task: RowsTask, host: ModuleHost): RecordSuggestion[] {
  const stored = storedContext(task, host, requestedReading(task.evaluation));
  if (stored) {
    const found = stage(400, () => stored.suggestions(), CONTEXT);
    return found.map(({ path, namespaces, count }) => ({ path, namespaces, count }));
  }
  const context = inputItems(task.evaluation.bindings[''] ?? null).at(0);
  if (context?.type === 'file') throw notFound(`There is no file ${resolvePath(context.value)}.`);
  throw badRequest('The field "rows" is missing. Paths are suggested only for a stored file.');
}

class TableReader<Cell> {
  readonly #task: RowsTask;
  readonly #rows: Rows;
  readonly #given: ColumnQuery[];
  readonly #keep: (value: Value) => Cell;

  constructor(task: RowsTask, rows: Rows, keep: (value: Value) => Cell) {
    this.#task = task;
    this.#rows = rows;
    this.#given = rows.columns(task.columns ?? []);
    this.#keep = keep;
  }

  read(): Table<Cell> {
    const [task, rows] = [this.#task, this.#rows];
    const stored = storedContext(task, rows.session.host, rows.session.readOptions);
    if (stored && (task.limit !== undefined || isLarge(stored, task, rows))) {
      const streamed = rows.streamed(this.#given);
      if (typeof streamed !== 'string') return this.#streamed(stored, streamed);
      return inPlaceOfStreaming(streamed, rows.session.host, () => this.#inMemory(this.#context()));
    }
    let context: Value | undefined;
    try {
      context = this.#context();
    } catch (error) {
      if (!stored || !(error instanceof Problem)) throw error;
      return this.#insteadOfParsing(stored, error);
    }
    return this.#inMemory(context);
  }

  /** A file may have several roots, or unpack to more than a document may have. */
  #insteadOfParsing(stored: StoredRecords, refusal: Problem): Table<Cell> {
    const streamed = this.#rows.streamed(this.#given);
    if (typeof streamed === 'string') {
      return inPlaceOfStreaming(streamed, this.#rows.session.host, () => {
        throw refusal;
      });
    }
    try {
      return this.#streamed(stored, streamed);
    } catch (error) {
      const { code, line } = refusal.details;
      const isSame =
        error instanceof Problem && error.details.code === code && error.details.line === line;
      throw isSame ? refusal : error;
    }
  }

  #context(): Value | undefined {
    const { bindings } = this.#task.evaluation;
    const { host, readOptions } = this.#rows.session;
    if (!Object.hasOwn(bindings, '')) return undefined;
    return readInputs({ '': bindings[''] }, host, undefined, readOptions).get('');
  }

  #streamed(stored: StoredRecords, streamed: StreamedPath): Table<Cell> {
    const { session, text } = this.#rows;
    session.host.adviseOnMemory(
      'The rows of one answer are held in memory. Give "limit", or export them with a job.',
    );
    let records = undefined as OpenRecords | undefined;
    const reading: Reading = {
      open: () => (records = stored.open(streamed.path)),
      isRow: this.#rows.filter(streamed),
      cellsOf(columns) {
        const cells = new Cells(columns, session, ANY_ELEMENT);
        return (item, position) => cells.of(item, position, 0, true);
      },
    };
    const table = stage(400, () => this.#table(reading), CONTEXT);
    if (records) stored.warnOfReading(records);
    if (records && !records.start()) stored.warnOfNoMatch(records, text);
    return table;
  }

  #inMemory(context: Value | undefined): Table<Cell> {
    const { session } = this.#rows;
    const items = this.#rows.inMemory(context);
    return this.#table({
      open: () => feedOf(items),
      // The queries are cached, so a small table is done before one function for all would be compiled.
      cellsOf(columns) {
        const bound = columns.map((column) => ({
          ...column,
          inputs: inputsOf(column.query, session),
        }));
        return (contextItem, position, size) =>
          bound.map(({ name, query, inputs }) =>
            stage(
              422,
              () => query.evaluate({ ...inputs, contextItem, position, size }),
              `Row ${position}, column "${name}"`,
            ),
          );
      },
    });
  }

  #table({ open, isRow, cellsOf }: Reading): Table<Cell> {
    const rows = this.#rows;
    const { limit = Infinity } = this.#task;
    const inferred = this.#task.columns ? undefined : inferColumns(rows, open(), isRow);
    const columns = inferred ? rows.columns(inferred.columns, inferred.namespaces) : this.#given;
    const check = inferred && coverageCheck(rows, inferred.sampled, inferred.namespaces);
    const evaluate = cellsOf(columns);
    const feed = open();
    const table: Cell[][] = [];
    while (table.length < limit) {
      const item = feed.next();
      if (item === undefined) break;
      budget.spend(columns.length + 1);
      if (isRow && !stage(422, () => isRow(item), 'The field "rows"')) continue;
      const position = table.length + 1;
      if (check) stage(422, () => check(item), `Row ${position}`);
      table.push(
        evaluate(item, position, feed.size ?? 0).map((value, index) =>
          stage(422, () => this.#keep(value), `Row ${position}, column "${columns[index].name}"`),
        ),
      );
    }
    return { columns, inferred, rows: table };
  }
}

/** `keep` makes of a value what the table holds, which must not be a part of its record. */
export function readTable<Cell>(
  task: RowsTask,
  rows: Rows,
  keep: (value: Value) => Cell,
): Table<Cell> {
  return new TableReader(task, rows, keep).read();
}
