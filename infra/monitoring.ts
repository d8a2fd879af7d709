import { Duration } from 'aws-cdk-lib';
import type { HttpApi } from 'aws-cdk-lib/aws-apigatewayv2';
import {
  Alarm,
  AlarmStatusWidget,
  ComparisonOperator,
  Dashboard,
  GraphWidget,
  MathExpression,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import type { AlarmProps, IMetric } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { Construct } from 'constructs';

const PERIOD = { period: Duration.minutes(5) };

/** Collects the parts' alarms and graphs, and draws one dashboard of them. */
export class Monitoring extends Construct {
  readonly alarms: Alarm[] = [];
  readonly #graphs: GraphWidget[] = [];
  readonly #topic?: ITopic;

  constructor(scope: Construct, id: string, topic?: ITopic) {
    super(scope, id);
    this.#topic = topic;
  }

  /** Unless `options` say otherwise, goes off as soon as the metric reaches 1. */
  alarm(id: string, description: string, metric: IMetric, options?: Partial<AlarmProps>): void {
    const alarm = new Alarm(this, id, {
      metric,
      alarmDescription: description,
      threshold: 1,
      evaluationPeriods: 1,
      comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
      treatMissingData: TreatMissingData.NOT_BREACHING,
      ...options,
    });
    if (this.#topic) alarm.addAlarmAction(new SnsAction(this.#topic));
    this.alarms.push(alarm);
  }

  graph(title: string, ...metrics: IMetric[]): void {
    this.#graphs.push(new GraphWidget({ title, left: metrics, width: 8 }));
  }

  watchApi(api: HttpApi): void {
    const serverErrors = api.metricServerError(PERIOD);
    this.graph(
      'Requests',
      api.metricCount({ ...PERIOD, statistic: 'Sum' }),
      api.metricClientError(PERIOD),
      serverErrors,
    );
    this.graph(
      'Latency',
      ...['p50', 'p99'].map((statistic) => api.metricLatency({ ...PERIOD, statistic })),
    );
    this.alarm('ServerErrors', 'Requests are being answered with 5xx.', serverErrors, {
      threshold: 5,
    });
  }

  watchFunctions(functions: Map<string, IFunction>): void {
    const each = (name: string, statistic: string): IMetric[] =>
      [...functions].map(([label, lambda]) => lambda.metric(name, { ...PERIOD, statistic, label }));
    this.graph('Function errors', ...each('Errors', 'Sum'));
    this.graph('Function throttles', ...each('Throttles', 'Sum'));
    this.graph('Function time, p99', ...each('Duration', 'p99'));
    this.alarm('FunctionErrors', 'A function failed or timed out.', total(each('Errors', 'Sum')));
    this.alarm(
      'DroppedLoops',
      'Lambda took a chain of jobs for a loop, and dropped an invocation.',
      total(each('RecursiveInvocationsDropped', 'Sum')),
    );
  }

  /** Call it last. */
  drawDashboard(): Dashboard {
    const status = new AlarmStatusWidget({ alarms: this.alarms, width: 24 });
    return new Dashboard(this, 'Dashboard', { widgets: [[status], this.#graphs] });
  }
}

function total(metrics: IMetric[]): IMetric {
  const usingMetrics = Object.fromEntries(metrics.map((metric, index) => [`m${index}`, metric]));
  const expression = `SUM([${Object.keys(usingMetrics).join(',')}])`;
  return new MathExpression({ expression, usingMetrics, ...PERIOD });
}
