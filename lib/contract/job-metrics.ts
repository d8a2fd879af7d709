/** Where the scheduler's metrics are in CloudWatch. The dimension's value is the deployment's name. */
export const JOB_METRICS = { namespace: 'xqless', dimension: 'service' } as const;

export type JobMetric =
  | 'Ticks'
  /** How long the oldest job that a tick found has been due. */
  | 'OverdueSeconds'
  /** From a run's due time to its start. */
  | 'StartDelaySeconds'
  | 'RunsSucceeded'
  | 'RunsFailed';
