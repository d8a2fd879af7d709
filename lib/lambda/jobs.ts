import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { EventBridgeClient } from '@aws-sdk/client-eventbridge';
import { SQSClient } from '@aws-sdk/client-sqs';
import type { Evaluator } from '../contract/evaluation.ts';
import { RESOURCE_VARIABLES, requiredVariable } from '../contract/settings.ts';
import { MINUTE, SECOND } from '../jobs/clock.ts';
import type { JobDependencies, Pacing } from '../jobs/dependencies.ts';
import { createJobs, type Jobs } from '../jobs/jobs.ts';
import { DynamoTable } from '../storage/dynamo-table.ts';
import type { Deployment } from './deployment.ts';
import { EventBus } from './event-bus.ts';
import { SqsQueue } from './sqs-queue.ts';

/** A call that hangs must fail in time for a lease to be renewed. */
const CLIENT_CONFIG = { requestHandler: { connectionTimeout: 2000, socketTimeout: 4000 } };

export const LAMBDA_PACING: Pacing = {
  // A rule fires somewhere within its minute.
  lookAhead: 2 * MINUTE,
  batchLanes: 16,
  exportLanes: 16,
  // A file begun at the end of a turn still gets its 14 minutes of the function's 15.
  batchTurn: 25 * SECOND,
  // Lambda drops a chain of about 16 invocations as a loop.
  chainedTurns: 10,
  isOnlyRunner: false,
};

const noQueries = (): Promise<never> => Promise.reject(new Error('This function has no sandbox.'));
const NO_EVALUATOR: Evaluator = { evaluate: noQueries, check: noQueries };

export function createSqsClient(): SQSClient {
  return new SQSClient({ ...CLIENT_CONFIG, useQueueUrlAsEndpoint: false });
}

/** The scheduler on the deployment's table, queue and event bus. */
export function openJobs(
  { settings, log, files, internal, tokens }: Deployment,
  parts: Partial<Pick<JobDependencies, 'evaluator' | 'upkeep' | 'measure' | 'chores'>> = {},
): Jobs {
  const { table, queue, name } = RESOURCE_VARIABLES;
  return createJobs({
    table: new DynamoTable(new DynamoDBClient(CLIENT_CONFIG), requiredVariable(table)),
    queue: new SqsQueue(createSqsClient(), requiredVariable(queue)),
    events: new EventBus(new EventBridgeClient(CLIENT_CONFIG), requiredVariable(name)),
    files,
    internal,
    log,
    limits: settings,
    pacing: LAMBDA_PACING,
    permissionOf: (owner) => tokens.permissionOf(owner),
    evaluator: NO_EVALUATOR,
    ...parts,
  });
}
