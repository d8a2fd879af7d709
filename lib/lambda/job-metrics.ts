import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { JOB_METRICS, type JobMetric } from '../contract/job-metrics.ts';
import { RESOURCE_VARIABLES, requiredVariable } from '../contract/settings.ts';

export interface JobMetrics {
  measure: (metric: JobMetric, value: number) => void;
  /** Writes what was measured to the log, where CloudWatch picks it up. */
  flush: () => void;
}

export function openJobMetrics(): JobMetrics {
  const metrics = new Metrics({
    namespace: JOB_METRICS.namespace,
    serviceName: requiredVariable(RESOURCE_VARIABLES.name),
  });
  return {
    measure(metric, value) {
      const unit = metric.endsWith('Seconds') ? MetricUnit.Seconds : MetricUnit.Count;
      metrics.addMetric(metric, unit, value);
    },
    flush() {
      if (metrics.hasStoredMetrics()) metrics.publishStoredMetrics();
    },
  };
}
