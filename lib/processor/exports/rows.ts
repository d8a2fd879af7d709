/** The expressions of a table: where its rows come from, and how each becomes cells. */
import type { SampledFields } from '../../contract/exports.ts';
import { Problem } from '../../contract/problem.ts';
import type { Query } from '../../xquery/index.ts';
import { Facts } from '../../xquery/syntax.ts';
import { rootOf, XNode } from '../../xquery/trees.ts';
import {
  eachItem,
  type Item,
  type SequenceType,
  toItems,
  type Value,
} from '../../xquery/values.ts';
import { stage } from '../errors.ts';
import { checkKind, implicitVariables, runQuery } from '../queries/evaluate.ts';
import type { Recipe } from '../queries/query-cache.ts';
import type { Session } from '../queries/session.ts';
import { columnsFor, type InferredColumns, type NamedExpression } from './inferred-columns.ts';
import { type ColumnQuery, perItem, programOf } from './per-item.ts';
import { obstacleInColumn, type StreamedPath, streamedPath, usesPosition } from './streaming.ts';

const ROWS = 'The field "rows"';

export class Rows {
  /** It has no context item. */
  readonly session: Session;
  readonly #recipe: Recipe;
  readonly #query: Query;

  constructor(recipe: Recipe, session: Session) {
    this.#recipe = recipe;
    this.session = session;
    this.#query = this.#compile(recipe, session, ROWS);
  }

  get text(): string {
    return this.#recipe.text;
  }

  columns(
    columns: readonly NamedExpression[],
    namespaces = this.#recipe.namespaces,
  ): ColumnQuery[] {
    return columns.map(([name, text]) => ({
      name,
      query: this.#compile({ ...this.#recipe, text, namespaces }, this.session, `Column "${name}"`),
    }));
  }

  columnsFor(sampled: SampledFields, namespaces = this.#recipe.namespaces ?? {}): InferredColumns {
    return columnsFor(sampled, namespaces, this.session.queries.catalogue.namespaces);
  }

  /** The path of the records, or else why these columns cannot stream and what to write. */
  streamed(columns: readonly ColumnQuery[]): StreamedPath | string {
    const path = streamedPath(programOf(this.#query, this.session));
    if (typeof path === 'string') return path;
    for (const { name, query } of columns) {
      const obstacle = obstacleInColumn(name, programOf(query, this.session));
      if (obstacle) return obstacle;
    }
    return path;
  }

  /** The test of whether a record is a row, unless all are. */
  filter({ hasPredicates }: StreamedPath): ((record: Item) => boolean) | undefined {
    if (!hasPredicates) return undefined;
    const find = perItem(this.#query, programOf(this.#query, this.session), this.session);
    return (item) => {
      const record = item as XNode;
      for (const found of eachItem(find(rootOf(record.tree), 1, 1)))
        if (found instanceof XNode && found.is(record)) return true;
      return false;
    };
  }

  /** All the rows at once. */
  inMemory(context: Value | undefined): readonly Item[] {
    const { bindings } = this.session;
    const session = this.session.nested(
      context === undefined ? bindings : new Map(bindings).set('', context),
    );
    const query = this.#compile(this.#recipe, session, ROWS);
    return toItems(stage(422, () => runQuery(query, session), ROWS));
  }

  numberedColumn(columns: readonly ColumnQuery[]): string | undefined {
    return columns.find(({ query }) => usesPosition(programOf(query, this.session)))?.name;
  }

  #compile(recipe: Recipe, session: Session, subject: string): Query {
    const declared = implicitVariables(session.bindings, true);
    const query = stage(
      400,
      () => session.queries.get({ ...recipe, declared }, session.host),
      subject,
    );
    if (query.program.updating) {
      const detail = `${subject}: Rows cannot update. Send updates to /v1/eval-update.`;
      throw new Problem({ status: 400, code: 'xquery:update', detail });
    }
    checkKind(query);
    return query;
  }
}

export function staticTypesOf(columns: readonly ColumnQuery[]): SequenceType[] {
  return columns.map(({ query: { program } }) => new Facts(program).typeOf(program.body));
}
