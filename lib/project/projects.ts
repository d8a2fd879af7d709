import type { Log } from '../contract/log.ts';
import { type Caller, demand } from '../contract/permission.ts';
import { conflict, hasStatus, unavailable } from '../contract/problem.ts';
import type { ApplyOptions, ApplyResult } from '../contract/projects.ts';
import type { Limits } from '../contract/settings.ts';
import { isTransient } from '../jobs/errors.ts';
import { resolveSchedule } from '../jobs/schedule/resolve-schedule.ts';
import type { Sandbox } from '../sandbox/host/sandbox.ts';
import { concurrently, ROWS_AT_ONCE } from '../storage/concurrently.ts';
import type { FileStore } from '../storage/file-store.ts';
import { WriteConflict } from '../storage/updates/changes.ts';
import { Committer } from '../storage/updates/commit.ts';
import { checkProject } from './check.ts';
import { intentOf, planStep, type Step } from './plan.ts';
import { atEntry, type Project } from './project.ts';
import { ProjectRecords } from './records.ts';
import { type Server, survey } from './survey.ts';

export interface ProjectDependencies extends Server {
  internal: FileStore;
  sandbox: Sandbox;
  limits: Limits;
  log: Log;
}

/** Makes the server match projects. An apply that was cut off is completed by the next. */
export class Projects {
  readonly #dependencies: ProjectDependencies;
  readonly #records: ProjectRecords;
  readonly #committer: Committer;

  constructor(dependencies: ProjectDependencies) {
    const { files, internal, log } = dependencies;
    this.#dependencies = dependencies;
    this.#records = new ProjectRecords(internal);
    this.#committer = new Committer({ files, internal }, log);
  }

  async apply(
    caller: Caller,
    project: Project,
    { dryRun = false, force = false }: ApplyOptions = {},
  ): Promise<ApplyResult> {
    demand(caller.permission, 'admin', 'Applying a project');
    const { sandbox, limits } = this.#dependencies;
    const { name } = project;
    const checked = await checkProject(project, caller, sandbox, limits);
    const records = await this.#records.all();
    const own = records.find((record) => record.name === name) ?? { name, parts: [], etag: null };
    const others = records.filter((record) => record !== own);
    const known = { project, triggers: checked.triggers, own, others };
    const steps: Step[] = [];
    for (const part of await survey(this.#dependencies, caller, known)) {
      steps.push(await this.#withSchedule(caller, project, planStep(part, force, Date.now())));
    }
    const changing = steps.filter(({ action }) => action !== undefined);

    if (!dryRun) {
      const intent = await this.#records.replace(
        own,
        steps.flatMap((step) => intentOf(step) ?? []),
      );
      await this.#changeFiles(project, changing);
      await this.#changeOthers(caller, project, changing);
      await this.#records.replace(
        intent,
        steps.flatMap(({ next }) => next ?? []),
      );
    }
    const changes = steps.flatMap(({ action, kind, id }) => (action ? [{ action, kind, id }] : []));
    const warnings = [...checked.warnings, ...steps.flatMap(({ warning }) => warning ?? [])];
    return { name, changes, warnings: warnings.length > 0 ? warnings : undefined };
  }

  /** Checks what depends on the time and on the server's other jobs, and notes a service's end. */
  async #withSchedule(caller: Caller, { manifest, services }: Project, step: Step): Promise<Step> {
    const { control, creator } = this.#dependencies.jobs;
    const request = step.kind === 'service' && step.action && services.get(step.id);
    if (!request) return step;
    const { end } = await atEntry(manifest, step, async () => {
      if (isInService(step)) return control.scheduleWith(caller, step.id, request.options);
      await creator.checkFreeForService(step.id);
      return resolveSchedule(request.options, Date.now());
    });
    return { ...step, next: step.next && { ...step.next, end } };
  }

  /** All or none, and only if each file is still the one that the plan saw. */
  async #changeFiles({ files }: Project, steps: Step[]): Promise<void> {
    const contents = new Map(files.map(({ path, bytes }) => [path, bytes]));
    const changes = steps
      .filter(({ kind }) => kind === 'file')
      .map(({ id, found }) => ({
        path: id,
        bytes: contents.get(id) ?? null,
        expected: found?.etag ?? null,
      }));
    if (changes.length === 0) return;
    const deadline = Date.now() + this.#dependencies.limits.requestSeconds * 1000;
    await this.#committer.commit({ changes }, { deadline }).catch((error: unknown) => {
      if (!(error instanceof WriteConflict)) throw error;
      throw conflict(
        `Someone changed ${error.path} just now. Nothing was changed. Apply the project again.`,
      );
    });
  }

  async #changeOthers(caller: Caller, project: Project, steps: Step[]): Promise<void> {
    const { triggers, control, creator, service } = this.#dependencies.jobs;
    const { indexes } = this.#dependencies;
    function change(step: Step): Promise<unknown> {
      const { kind, id } = step;
      if (kind === 'index') {
        const body = project.indexes.get(id);
        return body ? indexes.put(caller, id, body) : unlessGone(indexes.delete(caller, id));
      }
      if (kind === 'trigger') {
        const body = project.triggers.get(id);
        return body ? triggers.put(caller, id, body) : unlessGone(triggers.delete(caller, id));
      }
      const request = project.services.get(id);
      if (!request) return unlessGone(service.stop(caller, id, { unregister: true }));
      // A service that replaces one of its id takes over the history.
      return isInService(step)
        ? control.redefine(caller, id, request)
        : creator.create(caller, request);
    }
    try {
      await concurrently(
        steps.filter(({ kind }) => kind !== 'file'),
        ROWS_AT_ONCE,
        change,
      );
    } catch (error) {
      const remedy = 'The project is applied in part. Apply it again to complete it.';
      throw isTransient(error)
        ? unavailable(`Storage failed. ${remedy}`, error)
        : conflict(`${(error as Error).message} ${remedy}`);
    }
  }
}

/** Such a service is changed in place, so that it loses no run and gains none. Others start afresh. */
function isInService({ found }: Step): boolean {
  return found !== undefined && !found.isPaused && !found.isOrphan;
}

async function unlessGone(removal: Promise<void>): Promise<void> {
  try {
    await removal;
  } catch (error) {
    if (!hasStatus(error, 404)) throw error;
  }
}
