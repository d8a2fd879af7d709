import { OpenAPIHono, z } from '@hono/zod-openapi';
import type { RouteConfig } from '@hono/zod-openapi';
import manifest from '../../package.json' with { type: 'json' };
import type { RouteDescription } from './route.ts';
import { ProblemAnswer } from './schemas.ts';

type Content = Record<string, { schema: z.ZodType }>;

const REMARK_HEADERS = {
  'Xqless-Warnings': {
    description: 'The first few things that were left out or ignored, as a JSON array',
    schema: { type: 'string' },
  },
  'Xqless-Trace': {
    description:
      'The end of what fn:trace wrote, as a JSON array, where the body has no room for it',
    schema: { type: 'string' },
  },
  'Xqless-Stats': {
    description: 'What a query took, as the JSON of "stats", where the body has no room for it',
    schema: { type: 'string' },
  },
} as const;

/** Made from the schemas that validate the requests, so the two cannot drift apart. */
export function openApiDocument(routes: RouteDescription[]): object {
  const app = new OpenAPIHono();
  const registry = app.openAPIRegistry;
  registry.registerComponent('securitySchemes', 'token', { type: 'http', scheme: 'bearer' });
  for (const route of routes) {
    if (!route.hidden && route.method !== 'ANY') registry.registerPath(operationOf(route));
  }
  return app.getOpenAPI31Document({
    openapi: '3.1.0',
    info: { title: manifest.name, version: manifest.version, description: manifest.description },
  });
}

function operationOf(route: RouteDescription): RouteConfig {
  const path = route.path.replace('+}', '}');
  const segments = [...path.matchAll(/\{(\w+)\}/g)].map(([, name]) => [name, z.string()] as const);
  const body = contentOf(route.body, route.rawBody);
  const isOpen = route.permission === 'open';
  return {
    method: route.method.toLowerCase() as RouteConfig['method'],
    path,
    operationId: operationIdOf(route),
    summary: route.summary,
    description: isOpen ? undefined : `Needs the permission "${route.permission}" or more.`,
    security: isOpen ? [] : [{ token: [] }],
    request: {
      params: z.object(Object.fromEntries(segments)),
      query: route.parameters,
      body: body && { content: body },
    },
    responses: {
      [route.status ?? 200]: {
        description: 'Success',
        headers: route.rawAnswer && !isOpen ? REMARK_HEADERS : undefined,
        content: contentOf(route.answer, route.rawAnswer),
      },
      303: { description: 'The answer is large: fetch it from the URL in Location' },
      default: {
        description: 'An error',
        content: { 'application/problem+json': { schema: ProblemAnswer } },
      },
    },
  };
}

/** `GET /v1/jobs/{id}/result` is `getJobsByIdResult`. It is as stable as the route. */
function operationIdOf({ method, path }: RouteDescription): string {
  const words = path
    .replace(/^\/v1/, '')
    .replaceAll('{', 'by-')
    .match(/[a-z]+/gi) ?? ['root'];
  return method.toLowerCase() + words.map((word) => word[0].toUpperCase() + word.slice(1)).join('');
}

function contentOf(schema?: z.ZodType, rawType?: string): Content | undefined {
  if (!schema && !rawType) return undefined;
  return {
    ...(schema && { 'application/json': { schema } }),
    ...(rawType && { [rawType]: { schema: z.string() } }),
  };
}
