import { setTimeout as sleep } from 'node:timers/promises';
import {
  CreateTableCommand,
  DescribeTableCommand,
  type DynamoDBClient,
  type KeySchemaElement,
} from '@aws-sdk/client-dynamodb';
import { indexAttributes, TABLE_ATTRIBUTES } from './table-layout.ts';
import { INDEX_NAMES } from './table.ts';

/** Creates the table where no stack does, and resolves once it can be used. */
export async function createTable(client: DynamoDBClient, name: string): Promise<void> {
  const { partition, sort } = TABLE_ATTRIBUTES;
  const indexes = INDEX_NAMES.map((index) => ({ index, ...indexAttributes(index) }));
  const attributes = [partition, sort, ...indexes.flatMap((keys) => [keys.group, keys.position])];
  await client.send(
    new CreateTableCommand({
      TableName: name,
      BillingMode: 'PAY_PER_REQUEST',
      KeySchema: keySchema(partition, sort),
      AttributeDefinitions: attributes.map((AttributeName) => ({
        AttributeName,
        AttributeType: 'S',
      })),
      GlobalSecondaryIndexes: indexes.map(({ index, group, position }) => ({
        IndexName: index,
        KeySchema: keySchema(group, position),
        Projection: { ProjectionType: 'KEYS_ONLY' },
      })),
    }),
  );
  while ((await tableStatus(client, name)) !== 'ACTIVE') await sleep(2);
}

/** Undefined if there is no such table. */
export async function tableStatus(
  client: DynamoDBClient,
  name: string,
): Promise<string | undefined> {
  try {
    return (await client.send(new DescribeTableCommand({ TableName: name }))).Table?.TableStatus;
  } catch (error) {
    if (error instanceof Error && error.name === 'ResourceNotFoundException') return undefined;
    throw error;
  }
}

function keySchema(hash: string, range: string): KeySchemaElement[] {
  return [
    { AttributeName: hash, KeyType: 'HASH' },
    { AttributeName: range, KeyType: 'RANGE' },
  ];
}
