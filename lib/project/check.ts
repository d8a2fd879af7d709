/** All that can be known to be wrong with a project without looking at a server. */
import type { Evaluation } from '../contract/evaluation.ts';
import type { TriggerInfo } from '../contract/jobs.ts';
import { isModulePath, isXmlPath } from '../contract/paths.ts';
import type { Caller } from '../contract/permission.ts';
import { hasStatus, Problem } from '../contract/problem.ts';
import { MANIFEST } from '../contract/projects.ts';
import { APP, type ModuleResources } from '../contract/restxq.ts';
import type { Limits } from '../contract/settings.ts';
import type { Warning } from '../contract/warnings.ts';
import { systemClock } from '../jobs/clock.ts';
import { isTransient } from '../jobs/errors.ts';
import {
  checkCustomId,
  type CheckDependencies,
  checkRequest,
  type JobRequest,
} from '../jobs/new-job.ts';
import { resolveSchedule, scheduleWarnings } from '../jobs/schedule/resolve-schedule.ts';
import { checkedTrigger } from '../jobs/triggers/triggers.ts';
import type { Sandbox } from '../sandbox/host/sandbox.ts';
import type { FileStore } from '../storage/file-store.ts';
import { ownFiles } from './own-files.ts';
import { atEntry, nameOf, type Project } from './project.ts';

export interface Checked {
  /** As they would be stored. */
  triggers: TriggerInfo[];
  warnings: Warning[];
}

const XML_LANGUAGES = /\.(xsd|xslt?|sch|rng)$/i;

/** Refuses with the first fault. Modules see the project's own files, and none of the server's. */
export async function checkProject(
  project: Project,
  caller: Caller,
  workers: Sandbox,
  limits: Limits,
): Promise<Checked> {
  const { manifest } = project;
  const files = ownFiles(project.files);
  const sandbox = workers.over(files);
  const dependencies = { evaluator: sandbox, limits, clock: systemClock };
  const warnings: Warning[] = [];
  const triggers: TriggerInfo[] = [];
  // A job's options and bindings decide how its module compiles, so that is the check that counts.
  const runByJobs = new Set<string>();

  async function checkListed(uri: string): Promise<void> {
    runByJobs.add(uri);
    if (await files.stat(uri)) return;
    const detail = `${uri} is not among the project's files. Check the name, and "files" in ${MANIFEST}.`;
    throw new Problem({ status: 404, code: 'xqless:project', detail });
  }

  for (const [id, body] of project.triggers) {
    await atEntry(manifest, { kind: 'trigger', id }, async () => {
      if (body.uri) await checkListed(body.uri);
      triggers.push(await checkedTrigger(dependencies, caller, id, body));
    });
  }
  for (const [id, request] of project.services) {
    const part = { kind: 'service', id } as const;
    await atEntry(manifest, part, async () => {
      checkCustomId(id);
      if ('uri' in request.source) await checkListed(request.source.uri);
      await checkService(dependencies, caller, request);
    });
    for (const { code, detail } of scheduleWarnings(request.options) ?? []) {
      warnings.push({ code, detail: `${nameOf(part)}: ${detail}` });
    }
  }
  for (const { path, bytes } of project.files) {
    await inFile(path, async () => {
      if (isXmlPath(path) || XML_LANGUAGES.test(path)) {
        warnings.push(...((await sandbox.checkXml(path, bytes)) ?? []));
      } else if (isModulePath(path)) {
        const evaluation = evaluationOf(path, caller, limits);
        if (!runByJobs.has(path))
          await sandbox.run({ kind: 'parse', evaluation, compile: true, plan: false });
        if (path.startsWith(`${APP}/`)) await checkAnnotations(sandbox, files, evaluation, path);
      }
    });
  }
  return { triggers, warnings };
}

/**
 * A start that has passed is no fault in a service that was registered before it, which only the
 * server can tell. So a schedule that is wrong now is tried again as of long ago.
 */
async function checkService(
  dependencies: CheckDependencies,
  caller: Caller,
  request: JobRequest,
): Promise<void> {
  const isValidAt = (time: number): boolean => {
    try {
      resolveSchedule(request.options, time);
      return true;
    } catch (error) {
      if (hasStatus(error, 400)) return false;
      throw error;
    }
  };
  const { clock } = dependencies;
  const time = [clock.now(), 0].find(isValidAt) ?? clock.now();
  await checkRequest({ ...dependencies, clock: { ...clock, now: () => time } }, caller, request);
}

function evaluationOf(uri: string, caller: Caller, limits: Limits): Evaluation {
  const { requestSeconds: timeoutSeconds, memoryMegabytes } = limits;
  return {
    source: { uri },
    bindings: {},
    caller,
    timeoutSeconds,
    memoryMegabytes,
    engine: 'native',
  };
}

async function checkAnnotations(
  sandbox: Sandbox,
  files: FileStore,
  evaluation: Evaluation,
  path: string,
): Promise<void> {
  const { etag, size } = (await files.stat(path))!;
  const { body } = await sandbox.run({
    kind: 'resources',
    evaluation,
    modules: [{ path, etag, size }],
  });
  const [offer] = JSON.parse(new TextDecoder().decode(body)) as ModuleResources[];
  if ('problem' in offer) throw new Problem(offer.problem);
}

/** Makes a refusal name its file, unless it names another that this one imports. */
async function inFile(path: string, check: () => Promise<void>): Promise<void> {
  try {
    await check();
  } catch (error) {
    if (!(error instanceof Problem) || isTransient(error)) throw error;
    throw new Problem({ ...error.details, module: error.details.module ?? path });
  }
}
