import { Duration, Names, RemovalPolicy, Stack } from 'aws-cdk-lib';
import { AttributeType, BillingMode, ProjectionType, Table } from 'aws-cdk-lib/aws-dynamodb';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { JOB_EVENT } from '../lib/contract/jobs.ts';
import { RESOURCE_VARIABLES } from '../lib/contract/settings.ts';
import { TABLE_ATTRIBUTES, indexAttributes } from '../lib/storage/table-layout.ts';
import { INDEX_NAMES } from '../lib/storage/table.ts';

export const RUNNER_TIMEOUT = Duration.minutes(15);

export type TableAction = 'GetItem' | 'Query' | 'PutItem' | 'DeleteItem';

/** The table that holds jobs and triggers, the queue of wake-ups, and the dead-letter queue. */
export class JobState extends Construct {
  readonly table: Table;
  readonly queue: Queue;
  readonly deadLetters: Queue;
  /** Marks this deployment's events and metrics. */
  readonly deploymentName: string;

  constructor(scope: Construct, id: string) {
    super(scope, id);
    this.deploymentName = Names.uniqueResourceName(scope, { maxLength: 200, separator: '-' });
    const text = (name: string): { name: string; type: AttributeType } => ({
      name,
      type: AttributeType.STRING,
    });
    this.table = new Table(this, 'Table', {
      partitionKey: text(TABLE_ATTRIBUTES.partition),
      sortKey: text(TABLE_ATTRIBUTES.sort),
      timeToLiveAttribute: TABLE_ATTRIBUTES.expires,
      billingMode: BillingMode.PAY_PER_REQUEST,
      pointInTimeRecoverySpecification: { pointInTimeRecoveryEnabled: true },
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
    });
    for (const indexName of INDEX_NAMES) {
      const { group, position } = indexAttributes(indexName);
      this.table.addGlobalSecondaryIndex({
        indexName,
        partitionKey: text(group),
        sortKey: text(position),
        projectionType: ProjectionType.KEYS_ONLY,
      });
    }

    const secure = { encryption: QueueEncryption.SQS_MANAGED, enforceSSL: true };
    this.deadLetters = new Queue(this, 'DeadLetters', {
      ...secure,
      retentionPeriod: Duration.days(14),
    });
    this.queue = new Queue(this, 'WakeUps', {
      ...secure,
      // As AWS advises. No job waits for this: the tick sends a fresh wake-up within a minute.
      visibilityTimeout: Duration.seconds(6 * RUNNER_TIMEOUT.toSeconds()),
      deadLetterQueue: { queue: this.deadLetters, maxReceiveCount: 3 },
    });
  }

  /** Lets a function open the scheduler, use the table in these ways, and send wake-ups. */
  grant(lambda: Lambda, ...actions: TableAction[]): void {
    const { tableArn, tableName } = this.table;
    lambda.addEnvironment(RESOURCE_VARIABLES.table, tableName);
    lambda.addEnvironment(RESOURCE_VARIABLES.queue, this.queue.queueUrl);
    lambda.addEnvironment(RESOURCE_VARIABLES.name, this.deploymentName);
    allow(
      lambda,
      actions.map((action) => `dynamodb:${action}`),
      [tableArn],
    );
    if (actions.includes('Query')) {
      allow(
        lambda,
        ['dynamodb:Query'],
        INDEX_NAMES.map((index) => `${tableArn}/index/${index}`),
      );
    }
    allow(lambda, ['sqs:SendMessage'], [this.queue.queueArn]);
  }

  grantPublish(lambda: Lambda): void {
    const bus = Stack.of(this).formatArn({
      service: 'events',
      resource: 'event-bus',
      resourceName: 'default',
    });
    allow(lambda, ['events:PutEvents'], [bus], {
      StringEquals: { 'events:source': JOB_EVENT.source },
    });
  }

  grantDeadLetters(lambda: Lambda): void {
    lambda.addEnvironment(RESOURCE_VARIABLES.deadLetters, this.deadLetters.queueUrl);
    allow(lambda, ['sqs:SendMessage'], [this.deadLetters.queueArn]);
  }
}

function allow(
  lambda: Lambda,
  actions: string[],
  resources: string[],
  conditions?: Record<string, unknown>,
): void {
  lambda.addToRolePolicy(new PolicyStatement({ actions, resources, conditions }));
}
