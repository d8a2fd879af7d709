/** Sets a project beside its record and what the server holds. */
import type { IndexRequest, IndexService } from '../contract/indexes.ts';
import type { TriggerInfo } from '../contract/jobs.ts';
import type { Caller } from '../contract/permission.ts';
import { hasStatus } from '../contract/problem.ts';
import { PART_KINDS } from '../contract/projects.ts';
import { optionsOf } from '../indexes/upkeep/service.ts';
import type { JobDependencies } from '../jobs/dependencies.ts';
import { digest } from '../jobs/digest.ts';
import type { Jobs } from '../jobs/jobs.ts';
import { serviceDigest } from '../jobs/services.ts';
import { mapConcurrently } from '../storage/concurrently.ts';
import type { FileStore } from '../storage/file-store.ts';
import { sha256 } from '../storage/sha256.ts';
import type { Found, Situation } from './plan.ts';
import { keyOf, type Project } from './project.ts';
import type { ProjectRecord } from './records.ts';

export interface Server extends Pick<JobDependencies, 'permissionOf'> {
  files: FileStore;
  jobs: Jobs;
  indexes: IndexService;
}

export interface Known {
  project: Project;
  /** The project's, as they would be stored. */
  triggers: TriggerInfo[];
  own: ProjectRecord;
  others: ProjectRecord[];
}

/** Every part that the project holds or held: files, triggers, services and indexes, each by name. */
export async function survey(
  { files, jobs, indexes, permissionOf }: Server,
  caller: Caller,
  known: Known,
): Promise<Situation[]> {
  const [triggerList, serviceList] = await Promise.all([
    jobs.triggers.list(caller),
    jobs.services.list(caller),
  ]);
  const triggers = new Map(triggerList.map((trigger) => [trigger.id, trigger]));
  const services = new Map(serviceList.map((service) => [service.options.id, service]));
  const isOrphan = async (owner: string): Promise<boolean> => !(await permissionOf(owner));

  async function find(situation: Situation): Promise<Found | undefined> {
    const { kind, id } = situation;
    if (kind === 'file') return findFile(files, situation);
    if (kind === 'index') return findIndex(indexes, caller, id);
    if (kind === 'trigger') {
      const trigger = triggers.get(id);
      return trigger && { digest: triggerDigest(trigger), isOrphan: await isOrphan(trigger.owner) };
    }
    const service = services.get(id);
    if (!service) return undefined;
    const { state, owner } = await jobs.service.details(caller, id);
    return {
      digest: serviceDigest(service),
      isPaused: state === 'stopped',
      isOrphan: await isOrphan(owner),
    };
  }

  return mapConcurrently(partsOf(known), async (part) => ({ ...part, found: await find(part) }));
}

function partsOf({ project, triggers, own, others }: Known): Situation[] {
  const parts = new Map<string, Situation>();
  const add = (part: Situation): void =>
    void parts.set(keyOf(part), { ...parts.get(keyOf(part)), ...part });
  for (const { path, bytes } of project.files)
    add({ kind: 'file', id: path, wanted: fileDigest(bytes) });
  for (const trigger of triggers)
    add({ kind: 'trigger', id: trigger.id, wanted: triggerDigest(trigger) });
  for (const [id, service] of project.services)
    add({ kind: 'service', id, wanted: serviceDigest(service) });
  for (const [id, index] of project.indexes) add({ kind: 'index', id, wanted: indexDigest(index) });
  for (const applied of own.parts) add({ kind: applied.kind, id: applied.id, applied });
  for (const { name, parts: theirs } of others) {
    for (const shared of theirs.filter((part) => parts.has(keyOf(part)))) {
      add({ kind: shared.kind, id: shared.id, shared: { ...shared, project: name } });
    }
  }
  const rank = ({ kind }: Situation): number => PART_KINDS.indexOf(kind);
  return [...parts.values()].sort((a, b) => rank(a) - rank(b) || (a.id < b.id ? -1 : 1));
}

/** A file is read only if its size leaves it open whether it is one that a project has stored. */
async function findFile(
  files: FileStore,
  { id, wanted, applied, shared }: Situation,
): Promise<Found | undefined> {
  const info = await files.stat(id);
  if (!info) return undefined;
  const ofSize = `${info.size}:`;
  const candidates = [wanted, ...(applied?.digests ?? []), ...(shared?.digests ?? [])];
  if (!candidates.some((known) => known?.startsWith(ofSize)))
    return { digest: ofSize, etag: info.etag };
  const file = await files.read(id);
  return file && { digest: fileDigest(file.bytes), etag: file.etag };
}

async function findIndex(
  indexes: IndexService,
  caller: Caller,
  database: string,
): Promise<Found | undefined> {
  try {
    return { digest: indexDigest((await indexes.get(caller, database)).options) };
  } catch (error) {
    if (hasStatus(error, 404)) return undefined;
    throw error;
  }
}

/** Records hold these digests, so they must not change. */
function fileDigest(bytes: Uint8Array): string {
  return `${bytes.length}:${sha256(bytes)}`;
}

function triggerDigest({
  owner: _owner,
  updated: _updated,
  stopped: _stopped,
  ...definition
}: TriggerInfo): string {
  return digest(definition);
}

/** With the defaults filled in, so that spelling one out changes nothing. */
function indexDigest(request: IndexRequest): string {
  return digest(optionsOf(request));
}
