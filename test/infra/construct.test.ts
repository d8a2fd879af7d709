import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { App, Stack } from 'aws-cdk-lib';
import { Match, Template } from 'aws-cdk-lib/assertions';
import { Rule } from 'aws-cdk-lib/aws-events';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { afterAll, expect, test } from 'vitest';
import { Xqless } from '../../infra/index.ts';
import type { XqlessProps } from '../../infra/index.ts';
import { scratchFolder } from '../support/server.ts';

// The real bundles are run in deployment.test.ts.
const folder = scratchFolder();
const bundles = join(folder, 'bundles');
for (const file of readdirSync(new URL('../../functions', import.meta.url))) {
  mkdirSync(join(bundles, basename(file, '.ts')), { recursive: true });
  writeFileSync(join(bundles, basename(file, '.ts'), 'index.mjs'), '');
}
afterAll(() => rmSync(folder, { recursive: true }));

function build(props: (stack: Stack) => XqlessProps) {
  const stack = new Stack(new App({ outdir: join(folder, 'out') }), 'Test');
  new Xqless(stack, 'Xqless', { bundles, ...props(stack) });
  return stack;
}

const propertiesOf = (template: Template, type: string) =>
  Object.values(template.findResources(type)).map((resource) => resource.Properties);

test('by default, data is private and outlives the stack, and each function has its own role', () => {
  const template = Template.fromStack(build(() => ({})));
  template.allResources('AWS::S3::Bucket', {
    DeletionPolicy: Match.stringLikeRegexp('Retain'),
    Properties: Match.objectLike({
      VersioningConfiguration: { Status: 'Enabled' },
      BucketEncryption: Match.anyValue(),
      PublicAccessBlockConfiguration: Match.objectLike({ RestrictPublicBuckets: true }),
    }),
  });
  template.allResourcesProperties('AWS::Lambda::Function', {
    Runtime: 'nodejs24.x',
    Architectures: ['arm64'],
  });
  const roles = propertiesOf(template, 'AWS::Lambda::Function').map(({ Role }) =>
    JSON.stringify(Role),
  );
  expect(new Set(roles).size).toBe(roles.length);
  const statements = propertiesOf(template, 'AWS::IAM::Policy').flatMap(
    (policy) => policy.PolicyDocument.Statement,
  );
  expect(
    statements.filter(({ Action, Resource }) => Resource === '*' || String(Action).includes('*')),
  ).toEqual([]);
  template.hasResourceProperties('AWS::SecretsManager::Secret', {
    GenerateSecretString: Match.anyValue(),
    SecretString: Match.absent(),
  });
  expect(propertiesOf(template, 'AWS::ApiGatewayV2::Api')[0].CorsConfiguration).toBeUndefined();
});

test('the properties reach the template', () => {
  const template = Template.fromStack(
    build((stack) => ({
      bucket: Bucket.fromBucketName(stack, 'Own', 'own-bucket'),
      alarmTopic: new Topic(stack, 'Alarms'),
      authorization: 'iam',
      limits: { memoryMegabytes: 2048 },
      allowedHosts: ['a.test', 'b.test'],
      corsOrigins: ['https://app.test'],
      throttle: { rateLimit: 5, burstLimit: 10 },
      logRetention: 7,
    })),
  );
  template.resourceCountIs('AWS::S3::Bucket', 1);
  template.resourceCountIs('AWS::SecretsManager::Secret', 0);
  template.hasResourceProperties('AWS::Lambda::Function', {
    MemorySize: 3072,
    Environment: {
      Variables: Match.objectLike({
        XQLESS_FILES_BUCKET: 'own-bucket',
        XQLESS_MEMORY_MEGABYTES: '2048',
        XQLESS_ALLOWED_HOSTS: 'a.test,b.test',
      }),
    },
  });
  const open = propertiesOf(template, 'AWS::ApiGatewayV2::Route')
    .filter((route) => route.AuthorizationType !== 'AWS_IAM')
    .map((route) => route.RouteKey);
  expect(
    open.filter((key) => !/^GET \/($|console\/|v1\/(health|openapi.json)$)/.test(key)),
  ).toEqual([]);
  template.hasResourceProperties('AWS::ApiGatewayV2::Api', {
    CorsConfiguration: { AllowOrigins: ['https://app.test'] },
  });
  template.hasResourceProperties('AWS::ApiGatewayV2::Stage', {
    StageName: '$default',
    DefaultRouteSettings: { ThrottlingRateLimit: 5, ThrottlingBurstLimit: 10 },
  });
  template.allResourcesProperties('AWS::Logs::LogGroup', { RetentionInDays: 7 });
  template.allResourcesProperties('AWS::CloudWatch::Alarm', { AlarmActions: Match.anyValue() });
});

test.each([
  [{ limits: { requestSeconds: 60 } }, 'API Gateway waits for 30 seconds'],
  [{ limits: { workers: -1 } }, 'XQLESS_WORKERS'],
  [{ limits: { timeout: 1 } }, '"timeout" is unknown'],
  [{ memorySize: 1024 }, 'must exceed limits.memoryMegabytes'],
  [{ authorization: 'none' }, 'must be "tokens" or "iam"'],
])('%j is refused before deployment', (props, message) => {
  expect(() => build(() => props as XqlessProps)).toThrow(message);
});

test('jobs are recoverable, ticked each minute, and reachable from rules in both directions', () => {
  const stack = new Stack(new App({ outdir: join(folder, 'out') }), 'Test');
  const xqless = new Xqless(stack, 'Xqless', { bundles, jobConcurrency: 7 });
  new Rule(stack, 'Chain', {
    eventPattern: xqless.jobEvents,
    targets: [xqless.moduleTarget('next.xq')],
  });
  const template = Template.fromStack(stack);
  template.hasResource('AWS::DynamoDB::Table', {
    DeletionPolicy: Match.stringLikeRegexp('Retain'),
    Properties: { PointInTimeRecoverySpecification: { PointInTimeRecoveryEnabled: true } },
  });
  template.hasResourceProperties('AWS::SQS::Queue', { RedrivePolicy: { maxReceiveCount: 3 } });
  template.hasResourceProperties('AWS::Lambda::EventSourceMapping', {
    BatchSize: 1,
    ScalingConfig: { MaximumConcurrency: 7 },
  });
  template.hasResourceProperties('AWS::Events::Rule', { ScheduleExpression: 'rate(1 minute)' });
  template.hasResourceProperties('AWS::Events::Rule', {
    EventPattern: { source: ['xqless'], 'detail-type': ['Job Run Ended'] },
    Targets: [
      { InputTransformer: { InputTemplate: '{"uri":"next.xq","event":<aws.events.event.json>}' } },
    ],
  });
  expect(JSON.stringify(template.toJSON())).not.toContain('dynamodb:Scan');
});
