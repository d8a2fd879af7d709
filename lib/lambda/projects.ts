import { Projects } from '../project/projects.ts';
import type { Deployment } from './deployment.ts';
import { openIndexes } from './indexes.ts';
import { openJobs } from './jobs.ts';
import { warmSandbox } from './sandbox.ts';

export function openProjects(deployment: Deployment): Projects {
  const { files, internal, settings, log, tokens } = deployment;
  const sandbox = warmSandbox(deployment, { files });
  const jobs = openJobs(deployment, { evaluator: sandbox });
  return new Projects({
    files,
    internal,
    sandbox,
    jobs,
    indexes: openIndexes(deployment, () => jobs),
    limits: settings,
    log,
    permissionOf: (owner) => tokens.permissionOf(owner),
  });
}
