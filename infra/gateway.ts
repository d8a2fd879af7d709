import { Annotations, Duration, RemovalPolicy } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import {
  CorsHttpMethod,
  HttpApi,
  HttpMethod,
  LogGroupLogDestination,
} from 'aws-cdk-lib/aws-apigatewayv2';
import type { CorsPreflightOptions } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpIamAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import type { IFunction, Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import { LogGroup } from 'aws-cdk-lib/aws-logs';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import { Construct } from 'constructs';
import { RESOURCE_VARIABLES } from '../lib/contract/settings.ts';
import { acknowledge } from './acknowledge.ts';
import type { XqlessProps } from './props.ts';
import type { Storage } from './storage.ts';

export interface GatewayProps extends Pick<
  XqlessProps,
  'corsOrigins' | 'appPreflights' | 'throttle'
> {
  logRetention: RetentionDays;
  storage: Storage;
  /** Absent when API Gateway checks IAM signatures instead. */
  adminToken?: ISecret;
}

/** The HTTP API, and what a function needs in order to answer behind it. */
export class Gateway extends Construct {
  readonly api: HttpApi;
  readonly #props: GatewayProps;
  readonly #integrations = new Map<IFunction, HttpLambdaIntegration>();

  constructor(scope: Construct, id: string, props: GatewayProps) {
    super(scope, id);
    this.#props = props;
    this.api = new HttpApi(this, 'Api', {
      apiName: scope.node.path.replaceAll('/', '-'),
      createDefaultStage: false,
      corsPreflight: corsFor(props),
    });
    const accessLog = new LogGroup(this, 'AccessLog', {
      retention: props.logRetention,
      removalPolicy: RemovalPolicy.DESTROY,
    });
    this.api.addStage('Stage', {
      autoDeploy: true,
      throttle: props.throttle ?? { rateLimit: 200, burstLimit: 400 },
      accessLogSettings: {
        destination: new LogGroupLogDestination(accessLog),
        format: AccessLogFormat.custom(JSON.stringify(ACCESS_LOG_FIELDS)),
      },
    });
  }

  /** Routes such as `POST /v1/eval` to a function that checks its callers. */
  serve(lambda: Lambda, routes: string[]): void {
    const { storage, adminToken } = this.#props;
    storage.grantInternal(lambda, 'answers/', 'write');
    if (adminToken) {
      storage.grantInternal(lambda, 'tokens/', 'read');
      adminToken.grantRead(lambda);
      lambda.addEnvironment(RESOURCE_VARIABLES.adminSecret, adminToken.secretArn);
      this.#addRoutes(
        lambda,
        routes,
        'The function checks a bearer token before it does anything.',
      );
    } else {
      this.#addRoutes(lambda, routes);
    }
  }

  /** Routes that anyone may call, because they give away no data. */
  serveOpenly(lambda: IFunction, routes: string[]): void {
    this.#addRoutes(lambda, routes, 'The route gives away no data.');
  }

  /**
   * An `ANY` route also takes the preflight, which has no signature to show to IAM. A route checks
   * every signature or none, so `OPTIONS` can serve either preflights or signed callers.
   */
  servePreflights(lambda: IFunction, paths: string[]): void {
    const { adminToken, corsOrigins = [], appPreflights } = this.#props;
    if (appPreflights && corsOrigins.length === 0)
      throw new Error('appPreflights needs corsOrigins, which names the sites that may call.');
    if (adminToken || corsOrigins.length === 0) return;
    if (appPreflights === undefined) {
      Annotations.of(this).addInfo(
        'With IAM authorization, pages of corsOrigins can call RESTXQ functions only if appPreflights is true.',
      );
    }
    if (!appPreflights) return;
    this.serveOpenly(
      lambda,
      paths.map((path) => `OPTIONS ${path}`),
    );
  }

  #addRoutes(lambda: IFunction, routes: string[], whyNoAuthorizer?: string): void {
    const integration =
      this.#integrations.get(lambda) ??
      // One permission for the whole API: one for each route would outgrow the function's policy.
      new HttpLambdaIntegration('Integration', lambda, { scopePermissionToRoute: false });
    this.#integrations.set(lambda, integration);
    for (const route of routes) {
      const [method, path] = route.split(' ') as [keyof typeof HttpMethod, string];
      const added = this.api.addRoutes({
        path,
        methods: method === 'GET' ? [HttpMethod.GET, HttpMethod.HEAD] : [HttpMethod[method]],
        integration,
        authorizer: whyNoAuthorizer ? undefined : new HttpIamAuthorizer(),
      });
      if (whyNoAuthorizer) for (const each of added) acknowledge(each, 'APIG4', whyNoAuthorizer);
    }
  }
}

/** The route, not the path: paths are users' text. */
const ACCESS_LOG_FIELDS = {
  requestId: '$context.requestId',
  time: '$context.requestTime',
  sourceIp: '$context.identity.sourceIp',
  route: '$context.routeKey',
  status: '$context.status',
  milliseconds: '$context.responseLatency',
  integrationError: '$context.integrationErrorMessage',
};

const SIGNING_HEADERS = ['x-amz-content-sha256', 'x-amz-date', 'x-amz-security-token'];

function corsFor({
  corsOrigins: origins = [],
  adminToken,
}: GatewayProps): CorsPreflightOptions | undefined {
  if (origins.length === 0) return undefined;
  return {
    allowOrigins: origins,
    allowMethods: [CorsHttpMethod.ANY],
    allowHeaders: [
      'authorization',
      'content-encoding',
      'content-type',
      'idempotency-key',
      'if-match',
      'if-none-match',
      ...(adminToken ? [] : SIGNING_HEADERS),
    ],
    exposeHeaders: [
      'etag',
      'location',
      'retry-after',
      'xqless-stats',
      'xqless-trace',
      'xqless-warnings',
    ],
    maxAge: Duration.hours(1),
  };
}
