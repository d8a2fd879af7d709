import { arnOf } from './stack.ts';
import type { Resources } from './stack.ts';

const S3_ACTIONS = {
  GET: 'GetObject',
  HEAD: 'GetObject',
  PUT: 'PutObject',
  DELETE: 'DeleteObject',
};

/** The service of a signed request, who signed it, and the `[action, resource]` pairs that it needs. */
export function describeCall(method: string, url: URL, headers, body: Buffer) {
  const credential =
    url.searchParams.get('X-Amz-Credential') ??
    /Credential=([^,]+)/.exec(headers.authorization)![1];
  const [role, , , service] = credential.split('/');
  if (service === 's3') {
    const [, bucket, ...rest] = url.pathname.split('/');
    const key = decodeURIComponent(rest.join('/'));
    const arn = arnOf('AWS::S3::Bucket', bucket);
    const needs = key ? [[`s3:${S3_ACTIONS[method]}`, `${arn}/${key}`]] : [['s3:ListBucket', arn]];
    if (headers['if-match']) needs.push(['s3:GetObject', `${arn}/${key}`]);
    return { role, service, needs, input: { bucket, key } };
  }
  const operation = headers['x-amz-target'].split('.')[1];
  const input = JSON.parse(body.toString());
  const resources = {
    dynamodb: () =>
      (input.RequestItems ? Object.keys(input.RequestItems) : [input.TableName]).map(
        (table) =>
          arnOf('AWS::DynamoDB::Table', table) +
          (input.IndexName ? `/index/${input.IndexName}` : ''),
      ),
    sqs: () => [arnOf('AWS::SQS::Queue', input.QueueUrl.split('/').at(-1))],
    secretsmanager: () => [input.SecretId],
    events: () =>
      input.Entries.map(({ EventBusName: bus = 'default' }) =>
        bus.startsWith('arn:') ? bus : arnOf('AWS::Events::EventBus', bus),
      ),
  }[service]!();
  const action = `${service}:${service === 'sqs' ? operation.replace(/Batch$/, '') : operation}`;
  return { role, service, input, needs: resources.map((resource) => [action, resource]) };
}

/** Whether the template lets a role do something. Conditions are not evaluated. */
export function isAllowed(resources: Resources, role: string, [action, resource]: string[]) {
  const matches = (patterns: string | string[], text: string) =>
    [patterns].flat().some((pattern) => {
      const parts = pattern.split('*').map((part) => part.replace(/\W/g, '\\$&'));
      return new RegExp(`^${parts.join('.*')}$`, 's').test(text);
    });
  return resources('IAM::Policy')
    .filter((policy) => policy.Roles.includes(role))
    .flatMap((policy) => policy.PolicyDocument.Statement)
    .some(
      ({ Effect, Action, Resource }) =>
        Effect === 'Allow' && matches(Action, action) && matches(Resource, resource),
    );
}
