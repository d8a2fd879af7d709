import type { Parts } from './parts.ts';
import { grantApply } from './project.ts';
import type { Scheduler } from './scheduler.ts';

/** The functions behind the routes for queries, files, projects and tokens, each with all that it may do. */
export function addHttpFunctions(parts: Parts, scheduler: Scheduler): void {
  const { storage, functions, gateway } = parts;
  const evaluate = functions.add('eval', { description: 'Evaluates queries', runsQueries: true });
  gateway.serveOpenly(evaluate, ['GET /v1/health']);
  gateway.serve(evaluate, [
    'POST /v1/eval',
    'POST /v1/eval-update',
    'POST /v1/invoke',
    'POST /v1/invoke-update',
    'POST /v1/invoke/{path+}',
    'POST /v1/rows',
    'POST /v1/test',
    'POST /v1/validate',
    'POST /v1/validate/{path+}',
    'ANY /app',
    'ANY /app/{path+}',
  ]);
  storage.grantUpdates(evaluate);
  storage.grantInternal(evaluate, 'scratch/', 'read', 'write', 'delete');
  storage.grantInternal(evaluate, 'snapshots/', 'read', 'write', 'delete');
  storage.grantInternal(evaluate, 'indexes/', 'read');
  // For db:optimize.
  storage.grantInternal(evaluate, 'indexes/manifests/', 'write');
  scheduler.grantJobs(evaluate);

  const parse = functions.add('parse', { description: 'Parses queries', runsQueries: true });
  gateway.serve(parse, ['POST /v1/parse']);
  storage.grantFiles(parse, 'read');

  const files = functions.add('files', { description: 'Stores files', runsQueries: true });
  gateway.serve(files, [
    'GET /v1/files',
    'PUT /v1/files',
    'DELETE /v1/files',
    'GET /v1/files/{path+}',
    'PUT /v1/files/{path+}',
    'DELETE /v1/files/{path+}',
    'POST /v1/uploads',
    'POST /v1/uploads/begin',
    'POST /v1/uploads/part',
    'POST /v1/uploads/complete',
    'POST /v1/uploads/abort',
  ]);
  storage.grantUpdates(files);

  const apply = functions.add('apply', { description: 'Applies projects', runsQueries: true });
  gateway.serve(apply, ['POST /v1/apply']);
  grantApply(apply, parts, scheduler);

  const tokens = functions.add('tokens', { description: 'Issues and revokes tokens' });
  gateway.serve(tokens, [
    'POST /v1/tokens',
    'GET /v1/tokens',
    'GET /v1/tokens/{id}',
    'DELETE /v1/tokens/{id}',
    'GET /v1/caller',
  ]);
  storage.grantInternal(tokens, 'tokens/', 'read', 'write', 'delete');
  scheduler.grantStopping(tokens);

  const site = functions.add('site', { description: 'Serves what is the same for every caller' });
  gateway.serveOpenly(site, ['GET /v1/openapi.json', 'GET /', 'GET /console/{file}']);
  gateway.servePreflights(site, ['/app', '/app/{path+}']);
}
