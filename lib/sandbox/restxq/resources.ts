import { uriOfPath } from '../../contract/paths.ts';
import { Problem } from '../../contract/problem.ts';
import type { ModuleResources } from '../../contract/restxq.ts';
import { catalogue } from '../../modules/catalogue.ts';
import type { ModuleHost } from '../../modules/host.ts';
import { parseModule } from '../../xquery/syntax/parser.ts';
import { stage } from '../native/errors.ts';
import { resourceFunctions } from './annotations.ts';

/** Imports are not followed, so the answer holds for as long as this one file stays the same. */
export function resourcesOf(path: string, host: ModuleHost): ModuleResources {
  const moduleUri = uriOfPath(path);
  const read = (): ModuleResources => {
    const text = host.source(moduleUri)?.text;
    if (text === undefined) return { functions: [] };
    const { functions } = parseModule(text, { moduleUri, namespaces: catalogue.namespaces });
    return { functions: resourceFunctions(functions, path) };
  };
  try {
    return stage(400, read, `The module ${path} is not served`);
  } catch (error) {
    if (error instanceof Problem) return { problem: error.details };
    throw error;
  }
}
