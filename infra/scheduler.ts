import { Duration } from 'aws-cdk-lib';
import { ComparisonOperator, Metric, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import type { EventPattern } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { SqsDestination } from 'aws-cdk-lib/aws-lambda-destinations';
import { SqsEventSource } from 'aws-cdk-lib/aws-lambda-event-sources';
import { Construct } from 'constructs';
import { JOB_METRICS } from '../lib/contract/job-metrics.ts';
import type { JobMetric } from '../lib/contract/job-metrics.ts';
import { JOB_EVENT } from '../lib/contract/jobs.ts';
import { JobState, RUNNER_TIMEOUT } from './job-state.ts';
import type { Parts } from './parts.ts';
import { TriggerTargets } from './trigger-targets.ts';

/** A new account runs 10 functions at once, which requests, file events and the tick also need. */
const DEFAULT_CONCURRENCY = 4;
const PERIOD = Duration.minutes(5);

/** The job routes, the tick, the runner and the trigger function, with their rules and alarms. */
export class Scheduler extends Construct {
  readonly state: JobState;
  /** Matches this deployment's events of ended runs. */
  readonly jobEvents: EventPattern;
  readonly targets: TriggerTargets;
  readonly #parts: Parts;

  constructor(scope: Construct, id: string, parts: Parts, concurrency = DEFAULT_CONCURRENCY) {
    super(scope, id);
    if (!Number.isInteger(concurrency) || concurrency < 2 || concurrency > 1000) {
      throw new Error(`jobConcurrency must be a whole number from 2 to 1000, not ${concurrency}.`);
    }
    this.#parts = parts;
    this.state = new JobState(this, 'State');
    this.jobEvents = {
      source: [JOB_EVENT.source],
      detailType: [JOB_EVENT.detailType],
      detail: { deployment: [this.state.deploymentName] },
    };
    this.#addRoutes();
    this.#addTick();
    this.#addRunner(concurrency);
    this.targets = this.#addTrigger();
    this.#watch();
  }

  /** All that a function needs in order to create, read and stop jobs. */
  grantJobs(lambda: Lambda): void {
    const { storage } = this.#parts;
    this.state.grant(lambda, 'GetItem', 'Query', 'PutItem');
    this.state.grantPublish(lambda);
    storage.grantInternal(lambda, 'definitions/', 'read', 'write', 'delete');
    storage.grantInternal(lambda, 'results/', 'read', 'delete');
  }

  /** For stopping the jobs of a revoked token, which drops their results. */
  grantStopping(lambda: Lambda): void {
    const { storage } = this.#parts;
    this.state.grant(lambda, 'GetItem', 'Query', 'PutItem');
    this.state.grantPublish(lambda);
    storage.grantInternal(lambda, 'definitions/', 'delete');
    storage.grantInternal(lambda, 'results/', 'delete');
  }

  #addRoutes(): void {
    const { functions, gateway, storage } = this.#parts;
    const jobs = functions.add('jobs', { description: 'Manages jobs', runsQueries: true });
    gateway.serve(jobs, [
      'POST /v1/jobs',
      'GET /v1/jobs',
      'GET /v1/jobs/{id}',
      'PATCH /v1/jobs/{id}',
      'DELETE /v1/jobs/{id}',
      'POST /v1/jobs/{id}/run',
      'GET /v1/jobs/{id}/result',
      'GET /v1/jobs/{id}/runs',
      'POST /v1/schedules/preview',
      'GET /v1/services',
      'PUT /v1/services',
      'GET /v1/triggers',
      'GET /v1/triggers/{id}',
      'PUT /v1/triggers/{id}',
      'DELETE /v1/triggers/{id}',
      'GET /v1/indexes',
      'GET /v1/indexes/{database}',
      'PUT /v1/indexes/{database}',
      'DELETE /v1/indexes/{database}',
    ]);
    this.grantJobs(jobs);
    this.state.grant(jobs, 'DeleteItem');
    storage.grantFiles(jobs, 'read');
    storage.grantManagingIndexes(jobs);
  }

  #addTick(): void {
    const tick = this.#parts.functions.add('tick', {
      description: 'Sends wake-ups for the jobs that fall due',
      timeout: Duration.seconds(55),
    });
    // It writes only to start the jobs of indexes.
    this.state.grant(tick, 'GetItem', 'Query', 'PutItem');
    this.#parts.storage.grantInternal(tick, 'indexes/removed/', 'read');
    this.#parts.storage.grantUpdates(tick);
    // The next tick does all that a retry would.
    tick.configureAsyncInvoke({ retryAttempts: 0, maxEventAge: Duration.minutes(1) });
    new Rule(this, 'Tick', {
      schedule: Schedule.rate(Duration.minutes(1)),
      targets: [new LambdaFunction(tick)],
    });
  }

  #addRunner(maxConcurrency: number): void {
    const { functions, storage } = this.#parts;
    const runner = functions.add('runner', {
      description: 'Runs jobs',
      timeout: RUNNER_TIMEOUT,
      runsQueries: true,
    });
    runner.addEventSource(
      new SqsEventSource(this.state.queue, {
        batchSize: 1,
        reportBatchItemFailures: true,
        maxConcurrency,
      }),
    );
    this.grantJobs(runner);
    this.state.grant(runner, 'DeleteItem');
    this.state.grantDeadLetters(runner);
    storage.grantUpdates(runner);
    // A triggered job reads the version that fired it.
    storage.grantFiles(runner, 'read versions');
    storage.grantInternal(runner, 'results/', 'write');
    storage.grantInternal(runner, 'scratch/', 'read', 'write', 'delete');
    storage.grantInternal(runner, 'snapshots/', 'read', 'write', 'delete');
    storage.grantInternal(runner, 'indexes/', 'read', 'write', 'delete');
    storage.grantInternal(runner, 'tokens/', 'read');
  }

  #addTrigger(): TriggerTargets {
    const { functions, storage } = this.#parts;
    const { deadLetters } = this.state;
    const trigger = functions.add('trigger', { description: 'Starts jobs for events' });
    trigger.configureAsyncInvoke({ onFailure: new SqsDestination(deadLetters) });
    this.state.grant(trigger, 'GetItem', 'Query', 'PutItem');
    this.state.grantDeadLetters(trigger);
    // An event names a version, which may have been replaced since.
    storage.grantFiles(trigger, 'read', 'read versions');
    storage.grantInternal(trigger, 'definitions/', 'write', 'delete');
    storage.grantInternal(trigger, 'tokens/', 'read');
    // To tell an update's writes that stand from those that were undone.
    storage.grantInternal(trigger, 'updates/', 'read');
    storage.grantInternal(trigger, 'results/updates/', 'read');
    storage.grantMarking(trigger);
    const targets = new TriggerTargets(trigger, deadLetters);
    new Rule(this, 'FileEvents', {
      eventPattern: {
        source: ['aws.s3'],
        detailType: ['Object Created', 'Object Deleted'],
        detail: { bucket: { name: [storage.files.bucketName] } },
      },
      targets: [targets.target()],
    });
    return targets;
  }

  #watch(): void {
    const { monitoring } = this.#parts;
    const { queue, deadLetters, deploymentName } = this.state;
    const metric = (metricName: JobMetric, statistic: string): Metric =>
      new Metric({
        namespace: JOB_METRICS.namespace,
        dimensionsMap: { [JOB_METRICS.dimension]: deploymentName },
        metricName,
        statistic,
        period: PERIOD,
      });
    const overdue = metric('OverdueSeconds', 'Maximum');
    const dead = deadLetters.metricApproximateNumberOfMessagesVisible({ period: PERIOD });
    monitoring.graph('Runs', metric('RunsSucceeded', 'Sum'), metric('RunsFailed', 'Sum'));
    monitoring.graph('Lateness of jobs', metric('StartDelaySeconds', 'p95'), overdue);
    monitoring.graph(
      'Queues',
      queue.metricApproximateNumberOfMessagesVisible({ period: PERIOD }),
      dead,
    );
    monitoring.alarm('DeadLetters', 'An event or a wake-up could not be handled.', dead);
    monitoring.alarm(
      'SilentTick',
      'No tick has finished: jobs are not being scheduled.',
      metric('Ticks', 'Sum'),
      {
        comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
        treatMissingData: TreatMissingData.BREACHING,
      },
    );
    monitoring.alarm('LateJobs', 'A job has been due for five minutes without starting.', overdue, {
      threshold: 300,
    });
  }
}
