import { randomBytes } from 'node:crypto';
import {
  DeleteItemCommand,
  GetItemCommand,
  PutItemCommand,
  QueryCommand,
  type AttributeValue,
  type DynamoDBClient,
  type PutItemCommandInput,
  type QueryCommandInput,
  type QueryCommandOutput,
} from '@aws-sdk/client-dynamodb';
import { Problem, unavailable } from '../contract/problem.ts';
import { countRequest } from './meter.ts';
import { indexAttributes, TABLE_ATTRIBUTES } from './table-layout.ts';
import {
  type Expectation,
  INDEX_NAMES,
  type IndexEntry,
  type IndexName,
  type NewRow,
  type Range,
  type Row,
  type RowKey,
  type Table,
} from './table.ts';

type Item = Record<string, AttributeValue>;
type Query = Omit<QueryCommandInput, 'TableName'>;
type Condition = Pick<PutItemCommandInput, 'ConditionExpression' | 'ExpressionAttributeValues'>;

const { partition: PARTITION, sort: SORT, expires: TTL } = TABLE_ATTRIBUTES;

export class DynamoTable implements Table {
  readonly #client: DynamoDBClient;
  readonly #name: string;

  constructor(client: DynamoDBClient, name: string) {
    this.#client = client;
    this.#name = name;
  }

  async get<Value>(key: RowKey): Promise<Row<Value> | undefined> {
    const { Item: item } = await this.#request()
      .send(new GetItemCommand({ TableName: this.#name, Key: toKey(key), ConsistentRead: true }))
      .catch(failed);
    return item && !hasExpired(item) ? toRow(item) : undefined;
  }

  async put<Value>(row: NewRow<Value>, expected?: Expectation): Promise<string | undefined> {
    const revision = randomBytes(9).toString('base64url');
    const command = new PutItemCommand({
      TableName: this.#name,
      Item: toItem(row, revision),
      ...putCondition(expected, revision),
    });
    return (await conditionHeld(this.#request().send(command))) ? revision : undefined;
  }

  delete(key: RowKey, expected?: { revision: string }): Promise<boolean> {
    const command = new DeleteItemCommand({
      TableName: this.#name,
      Key: toKey(key),
      ...(expected && {
        ConditionExpression: 'attribute_not_exists(revision) OR revision = :read',
        ExpressionAttributeValues: { ':read': { S: expected.revision } },
      }),
    });
    return conditionHeld(this.#request().send(command));
  }

  async rows<Value>(partition: string, range: Range = {}): Promise<Row<Value>[]> {
    const query = { ...keyRange(PARTITION, SORT, partition, range), ConsistentRead: true };
    const items = await this.#collect(query, range.limit, (item) => !hasExpired(item));
    return items.map((item) => toRow(item));
  }

  async entries(
    index: IndexName,
    group: string,
    range: Range & { before?: string } = {},
  ): Promise<IndexEntry[]> {
    const names = indexAttributes(index);
    const query = { ...keyRange(names.group, names.position, group, range), IndexName: index };
    const isInside = (item: Item): boolean =>
      item[names.position].S !== range.after && item[names.position].S !== range.before;
    const items = await this.#collect(query, range.limit, isInside);
    return items.map((item) => ({ ...fromKey(item), position: text(item, names.position) }));
  }

  async count(index: IndexName, group: string): Promise<number> {
    const names = indexAttributes(index);
    const query = keyRange(names.group, names.position, group, {});
    let count = 0;
    for await (const page of this.#pages({ ...query, IndexName: index, Select: 'COUNT' })) {
      count += page.Count ?? 0;
    }
    return count;
  }

  /** The client, for one request. */
  #request(): DynamoDBClient {
    countRequest();
    return this.#client;
  }

  async #collect(
    query: Query,
    limit: number | undefined,
    keep: (item: Item) => boolean,
  ): Promise<Item[]> {
    const items: Item[] = [];
    for await (const page of this.#pages({ ...query, Limit: limit })) {
      for (const item of page.Items ?? []) {
        if (keep(item) && items.push(item) === limit) return items;
      }
    }
    return items;
  }

  async *#pages(query: Query): AsyncGenerator<QueryCommandOutput> {
    let start: Item | undefined;
    do {
      const page = await this.#request()
        .send(new QueryCommand({ ...query, TableName: this.#name, ExclusiveStartKey: start }))
        .catch(failed);
      yield page;
      start = page.LastEvaluatedKey;
    } while (start);
  }
}

/**
 * Each condition also accepts the revision being written: when the SDK repeats a write whose
 * answer was lost, the repeat must not look like losing a race.
 */
function putCondition(expected: Expectation | undefined, revision: string): Condition {
  if (!expected) return {};
  if (expected === 'absent') {
    return {
      ConditionExpression: 'attribute_not_exists(revision) OR revision = :own OR expires <= :now',
      ExpressionAttributeValues: { ':own': { S: revision }, ':now': { N: String(Date.now()) } },
    };
  }
  return {
    ConditionExpression: 'revision IN (:read, :own)',
    ExpressionAttributeValues: { ':read': { S: expected.revision }, ':own': { S: revision } },
  };
}

function keyRange(
  groupName: string,
  orderName: string,
  group: string,
  { after, before, descending = false }: Range & { before?: string },
): Query {
  const [low, high] = descending ? [undefined, lowest(after, before)] : [after, before];
  let bounds = '';
  if (low !== undefined && high !== undefined) bounds = ` AND ${orderName} BETWEEN :low AND :high`;
  else if (low !== undefined) bounds = ` AND ${orderName} > :low`;
  else if (high !== undefined) bounds = ` AND ${orderName} < :high`;
  return {
    KeyConditionExpression: `${groupName} = :group${bounds}`,
    ExpressionAttributeValues: {
      ':group': { S: group },
      ...(low !== undefined && { ':low': { S: low } }),
      ...(high !== undefined && { ':high': { S: high } }),
    },
    ScanIndexForward: !descending,
  };
}

function lowest(a: string | undefined, b: string | undefined): string | undefined {
  return a === undefined || (b !== undefined && b < a) ? b : a;
}

function toKey(key: RowKey): Item {
  return { [PARTITION]: { S: key.partition }, [SORT]: { S: key.sort } };
}

function fromKey(item: Item): RowKey {
  return { partition: text(item, PARTITION), sort: text(item, SORT) };
}

function toItem<Value>(row: NewRow<Value>, revision: string): Item {
  const item: Item = {
    ...toKey(row),
    revision: { S: revision },
    format: { N: String(row.format) },
    value: { S: JSON.stringify(row.value) },
  };
  if (row.expires !== undefined) {
    item.expires = { N: String(row.expires) };
    item[TTL] = { N: String(Math.ceil(row.expires / 1000)) };
  }
  for (const index of INDEX_NAMES) {
    const key = row.indexes?.[index];
    if (!key) continue;
    const names = indexAttributes(index);
    item[names.group] = { S: key.group };
    item[names.position] = { S: key.position };
  }
  return item;
}

function toRow<Value>(item: Item): Row<Value> {
  const row: Row<Value> = {
    ...fromKey(item),
    revision: text(item, 'revision'),
    format: Number(item.format.N),
    value: JSON.parse(text(item, 'value')) as Value,
  };
  if (item.expires) row.expires = Number(item.expires.N);
  for (const index of INDEX_NAMES) {
    const names = indexAttributes(index);
    if (!item[names.group]) continue;
    row.indexes ??= {};
    row.indexes[index] = { group: text(item, names.group), position: text(item, names.position) };
  }
  return row;
}

function text(item: Item, name: string): string {
  return item[name].S ?? '';
}

/** DynamoDB deletes expired items days late, and serves them until then. */
function hasExpired(item: Item): boolean {
  return item.expires !== undefined && Number(item.expires.N) <= Date.now();
}

async function conditionHeld(write: Promise<unknown>): Promise<boolean> {
  try {
    await write;
    return true;
  } catch (error) {
    if (error instanceof Error && error.name === 'ConditionalCheckFailedException') return false;
    return failed(error);
  }
}

function failed(cause: unknown): never {
  // The local database names its own cause.
  if (cause instanceof Problem) throw cause;
  throw unavailable('The database is unavailable. Try again shortly.', cause);
}
