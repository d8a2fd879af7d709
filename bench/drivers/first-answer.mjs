// Stands in for Lambda's runtime: loads a bundle, sends it one request and prints the answer.
// It is JavaScript so that the measured time includes no stripping of types.
import { pathToFileURL } from 'node:url';

const [bundle, token] = process.argv.slice(2);
const { handler } = await import(pathToFileURL(bundle).href);
const answer = await handler({
  rawPath: '/v1/eval',
  headers: token ? { authorization: `Bearer ${token}` } : {},
  body: '1+3',
  requestContext: {
    domainName: 'localhost',
    http: { method: 'POST' },
    authorizer: token ? undefined : { iam: { userArn: 'benchmark' } },
  },
});
console.log(Buffer.from(answer.body, 'base64').toString());
process.exit();
