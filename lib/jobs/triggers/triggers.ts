import { firesOn, type InputFile } from '../../contract/input-file.ts';
import type { TriggerBody, TriggerInfo } from '../../contract/jobs.ts';
import { resolvePath } from '../../contract/paths.ts';
import { type Caller, demand, narrow } from '../../contract/permission.ts';
import { badRequest, notFound, type Problem, tooLarge } from '../../contract/problem.ts';
import { fillTarget } from '../../contract/targets.ts';
import { concurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import { checkedValue, FORMAT } from '../../storage/stored-format.ts';
import type { Row, RowKey } from '../../storage/table.ts';
import { isoTime } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import { quoted } from '../errors.ts';
import { isExport, readsRecords } from '../exports/export-checks.ts';
import { storedFields } from '../exports/export-fields.ts';
import type { JobCreator } from '../job-creator.ts';
import { type CheckDependencies, checkRequest, idFault, type JobRequest } from '../new-job.ts';
import { demandToStore } from '../run/targets.ts';
import type { Origin } from '../state/job.ts';
import { depthOf, type FileChanged } from './lineage.ts';
import { checkRule, matches, placeholdersFor } from './trigger-rules.ts';
import { isWithdrawal } from './undone-deletions.ts';

const PARTITION = 'triggers';

/** Every file event reads all triggers, so each stays small. */
const MAX_TRIGGER_BYTES = 8 * 1024;

export interface FileEvent extends FileChanged {
  /** Tells this write or deletion of the file from every other, even one of the same bytes. */
  version: string;
  /** Names what was written, in a store that keeps versions. */
  versionId?: string;
}

export type Pattern = Pick<TriggerInfo, 'prefix' | 'suffix' | 'on'>;

interface StoredTrigger extends TriggerInfo {
  /** Since when it has watched this prefix and suffix. */
  since: number;
}

/** Rules that start a job for each file that is written or deleted. */
export class Triggers {
  readonly #dependencies: JobDependencies;
  readonly #creator: JobCreator;
  /** Only where no other process can change them. */
  #cached?: Promise<StoredTrigger[]>;

  constructor(dependencies: JobDependencies, creator: JobCreator) {
    this.#dependencies = dependencies;
    this.#creator = creator;
  }

  async put(
    caller: Caller,
    id: string,
    body: TriggerBody,
  ): Promise<{ trigger: TriggerInfo; created: boolean }> {
    demand(caller.permission, 'admin', 'Setting a trigger');
    const { table } = this.#dependencies;
    const trigger = await checkedTrigger(this.#dependencies, caller, id, body);
    const previous = await this.#find(id);
    const isSamePattern =
      previous?.prefix === trigger.prefix &&
      previous.suffix === trigger.suffix &&
      firesOn(previous, 'created') === firesOn(trigger, 'created');
    const value = {
      ...trigger,
      since: isSamePattern ? previous.since : Date.parse(trigger.updated),
    };
    await table
      .put({ ...keyOf(id), format: FORMAT, value })
      .finally(() => (this.#cached = undefined));
    return { trigger, created: !previous };
  }

  async get(caller: Caller, id: string): Promise<TriggerInfo> {
    demand(caller.permission, 'admin', 'Reading a trigger');
    const trigger = idFault(id) ? undefined : await this.#find(id);
    if (!trigger) throw noTrigger(id);
    return this.#describe(trigger);
  }

  async list(caller: Caller): Promise<TriggerInfo[]> {
    demand(caller.permission, 'admin', 'Listing triggers');
    return concurrently(await this.#all(), ROWS_AT_ONCE, (trigger) => this.#describe(trigger));
  }

  async delete(caller: Caller, id: string): Promise<void> {
    await this.get(caller, id);
    await this.#dependencies.table.delete(keyOf(id)).finally(() => (this.#cached = undefined));
  }

  /** How many jobs in a row, started by triggers or events, led to this change of a file. */
  depthOf(file: FileChanged): Promise<number> {
    return depthOf(this.#dependencies, file);
  }

  /** Whether a deletion in a bucket is news, and not the undoing of an update. */
  async deletionStands(event: FileEvent): Promise<boolean> {
    return !(await isWithdrawal(this.#dependencies, event));
  }

  /** Which files are worth an event. */
  patterns(): Promise<Pattern[]> {
    return this.#all();
  }

  /**
   * Starts each matching trigger's job, and resolves to their number. A job's id derives from the
   * file's version, so a repeated event adds none. `isNews` is asked only if a trigger matches.
   */
  async fire(event: FileEvent, isNews?: () => Promise<boolean>): Promise<number> {
    const matching = (await this.#all()).filter(
      (trigger) =>
        firesOn(trigger, kindOf(event)) &&
        matches(trigger, event.path) &&
        (event.time ?? Infinity) >= trigger.since,
    );
    if (matching.length === 0 || (isNews && !(await isNews()))) return 0;
    const depth = (await depthOf(this.#dependencies, event)) + 1;
    await concurrently(matching, ROWS_AT_ONCE, (trigger) => this.#start(trigger, event, depth));
    return matching.length;
  }

  async #start(trigger: TriggerInfo, event: FileEvent, depth: number): Promise<void> {
    const { path, version } = event;
    const permission = await this.#dependencies.permissionOf(trigger.owner);
    if (!permission) {
      this.#dependencies.log.warn("A trigger's token has been revoked", { trigger: trigger.id });
      return;
    }
    const plain = { ...requestOf(trigger), file: inputFileOf(trigger, event) };
    const exporting = { ...plain, target: trigger.target, output: trigger.output };
    const request = isExport(exporting) ? exporting : plain;
    const placeholders = placeholdersFor(trigger, path, this.#dependencies.clock.now());
    const target = trigger.target && fillTarget(trigger.target, placeholders);
    const origin = {
      trigger: trigger.id,
      path,
      target,
      template: trigger.target,
      placeholders: request === exporting ? placeholders : undefined,
      output: trigger.output,
      ...claimOnTarget(trigger, event),
    };
    const owner = { owner: trigger.owner, permission };
    await this.#creator.createUnchecked(owner, request, [trigger.id, path, version], {
      origin,
      depth,
    });
  }

  async #describe({ since: _since, ...trigger }: StoredTrigger): Promise<TriggerInfo> {
    if (await this.#dependencies.permissionOf(trigger.owner)) return trigger;
    return {
      ...trigger,
      stopped: "The trigger was stopped because its owner's token has been revoked.",
    };
  }

  async #find(id: string): Promise<StoredTrigger | undefined> {
    const row = await this.#dependencies.table.get<StoredTrigger>(keyOf(id));
    return row && triggerIn(row);
  }

  #all(): Promise<StoredTrigger[]> {
    if (this.#cached) return this.#cached;
    const { table, pacing } = this.#dependencies;
    const all = table.rows<StoredTrigger>(PARTITION).then((rows) => rows.map(triggerIn));
    if (pacing.isOnlyRunner) this.#cached = all;
    all.catch(() => (this.#cached = undefined));
    return all;
  }
}

/** The trigger as it would be stored, unless something about it is wrong. */
export async function checkedTrigger(
  dependencies: CheckDependencies,
  caller: Caller,
  id: string,
  body: TriggerBody,
): Promise<TriggerInfo> {
  const { uri = '', rows } = body;
  if ((uri === '') === (rows === undefined)) throw badRequest('Give either "uri" or "rows".');
  const trigger: TriggerInfo = {
    id,
    ...body,
    prefix: body.prefix ?? '',
    suffix: body.suffix ?? '',
    uri: uri && resolvePath(uri),
    owner: caller.owner,
    updated: isoTime(dependencies.clock.now()),
  };
  const { target, output, bindings = {}, options } = trigger;
  const fault = idFault(id);
  if (fault) throw badRequest(`${quoted(id)} cannot be the id of a trigger: ${fault}.`);
  if (Buffer.byteLength(JSON.stringify(trigger)) > MAX_TRIGGER_BYTES) {
    throw tooLarge(`A trigger has ${MAX_TRIGGER_BYTES} bytes at most. Keep large values in files.`);
  }
  if ('' in bindings) throw badRequest('A trigger takes no context: the file is the context.');
  if (output && target === undefined) throw badRequest('"output" needs a "target".');
  if (!firesOn(trigger, 'created') && (trigger.input ?? 'none') !== 'none') {
    throw badRequest('A deleted file cannot be read. Leave "input" out, or add "created" to "on".');
  }
  if (
    readsRecords(requestOf(trigger)) &&
    (firesOn(trigger, 'deleted') || (trigger.input ?? 'xml') !== 'xml')
  ) {
    throw badRequest('Only XML files that have been created can be read record by record.');
  }
  checkRule(trigger);
  if (target !== undefined) demandToStore(narrow(caller.permission, options?.permission), target);
  await checkRequest(dependencies, caller, requestOf(trigger), { ofTrigger: { target, output } });
  return trigger;
}

function requestOf(trigger: TriggerInfo): JobRequest {
  const { uri, rows, split, bindings = {}, options = {} } = trigger;
  const source = rows === undefined ? { uri } : { query: rows };
  return { source, bindings, options, split, ...storedFields(trigger) };
}

function kindOf({ etag }: FileEvent): 'created' | 'deleted' {
  return etag === undefined ? 'deleted' : 'created';
}

function inputFileOf(
  { input = 'xml' }: TriggerInfo,
  { path, etag, versionId }: FileEvent,
): InputFile {
  if (etag === undefined) return { path, input: 'none', event: 'deleted' };
  const version = versionId === undefined ? undefined : { id: versionId, etag };
  return { path, input, event: 'created', version };
}

function claimOnTarget(
  trigger: TriggerInfo,
  { etag, versionId }: FileEvent,
): Pick<Origin, 'version' | 'keepsTarget'> {
  if (etag !== undefined) return versionId === undefined ? {} : { version: etag };
  return firesOn(trigger, 'created') ? { version: null } : { keepsTarget: true };
}

function triggerIn(row: Row<StoredTrigger>): StoredTrigger {
  return checkedValue(row, `The trigger ${quoted(row.sort)}`);
}

function keyOf(id: string): RowKey {
  return { partition: PARTITION, sort: id };
}

function noTrigger(id: string): Problem {
  return notFound(`There is no trigger ${quoted(id)}.`);
}
