import type { AroundWrite, Evaluation } from '../../contract/evaluation.ts';
import type { InputFile } from '../../contract/input-file.ts';
import type { Log } from '../../contract/log.ts';
import { checkPath, permissionToWrite } from '../../contract/paths.ts';
import { allows, demand, type Permission } from '../../contract/permission.ts';
import { badRequest, conflict, hasStatus } from '../../contract/problem.ts';
import type { TaskResult } from '../../contract/tasks.ts';
import type { FileChange, FolderChanges } from '../../contract/updates.ts';
import type { FileStore } from '../file-store.ts';
import { WriteConflict } from './changes.ts';
import { Committer, type Patience } from './commit.ts';
import type { Receipt } from './journal-entry.ts';
import { backOff } from './locks.ts';
import { ofSuperseded } from './superseded.ts';
import { withTarget, writeAlone } from './targets.ts';

/** One run of a query, before anything is stored. */
export interface Attempt {
  result: TaskResult;
  /** Whether it made a call that the world can notice, such as an HTTP request. */
  hadEffect: boolean;
}

export type RunQuery = (evaluation: Evaluation) => Promise<Attempt>;

/** Runs `store`, which changes files, and then makes and removes folders. */
export type KeepFolders = <Result>(
  folders: FolderChanges,
  store: () => Promise<Result>,
) => Promise<Result>;

interface Services {
  files: FileStore;
  internal?: FileStore;
  keepFolders?: KeepFolders;
}

interface Terms extends Patience {
  aroundWrite: AroundWrite;
}

function resultOf({ body, ...rest }: Receipt): TaskResult {
  return { body: Buffer.from(body, 'base64'), ...rest };
}

/** Stores what queries change, outside their workers, and runs a query again after a conflict. */
export class StoredUpdates {
  readonly #files: FileStore;
  readonly #committer: Committer | undefined;
  readonly #keepFolders: KeepFolders | undefined;
  /** By contested path, the end of the queue of queries that wait to run again. */
  readonly #queues = new Map<string, Promise<unknown>>();

  constructor({ files, internal, keepFolders }: Services, log: Log) {
    this.#keepFolders = keepFolders;
    this.#files = files;
    this.#committer = internal && new Committer({ files, internal }, log);
  }

  async run(
    evaluation: Evaluation,
    runQuery: RunQuery,
    signal?: AbortSignal,
    aroundWrite: AroundWrite = (_paths, write) => write(),
  ): Promise<TaskResult> {
    const { job, caller, timeoutSeconds } = evaluation;
    const terms = { deadline: Date.now() + timeoutSeconds * 1000, signal, aroundWrite };
    if (job && allows(caller.permission, 'write')) {
      const receipt = await this.#committer?.receiptOf(keyOfRun(job), terms);
      const result = receipt && resultOf(receipt);
      // A receipt from before targets were part of the commit still holds the target's bytes.
      if (result && evaluation.target && result.body.length > 0) {
        const { path } = evaluation.target;
        await aroundWrite([path], () => this.#files.write(path, result.body));
        await this.#committer?.notePending([path]);
        return { ...result, updated: [...receipt.updated, path] };
      }
      if (result) return result;
    }
    let outcome = await this.#store(await runQuery(evaluation), evaluation, terms);
    for (let round = 0; outcome instanceof WriteConflict; round++) {
      const lost: WriteConflict = outcome;
      // A fixed version would lose the same race again.
      if (lost.path === evaluation.file?.path)
        evaluation = { ...evaluation, file: { ...evaluation.file, version: undefined } };
      if (round > 0) await pauseAfter(round);
      outcome = await this.#inTurn(lost.path, () =>
        this.#runAgain(lost, evaluation, runQuery, terms),
      );
    }
    return outcome;
  }

  async #runAgain(
    lost: WriteConflict,
    evaluation: Evaluation,
    runQuery: RunQuery,
    terms: Terms,
  ): Promise<TaskResult | WriteConflict> {
    const outOfTime = conflict(
      `${lost.message} No time was left to run it again. Nothing was changed.`,
    );
    const timeoutSeconds = (terms.deadline - Date.now()) / 1000;
    if (timeoutSeconds <= 0) throw outOfTime;
    const attempt = await runQuery({ ...evaluation, timeoutSeconds }).catch((error: unknown) => {
      const isLate = hasStatus(error, 422) && error.details.code === 'xquery:timeout';
      throw isLate ? outOfTime : error;
    });
    return this.#store(attempt, evaluation, terms);
  }

  #store(
    attempt: Attempt,
    evaluation: Evaluation,
    terms: Terms,
  ): Promise<TaskResult | WriteConflict> {
    const folders = attempt.result.update?.folders;
    const store = (): Promise<TaskResult> => this.#storeFiles(attempt, evaluation, terms);
    const storing = folders && this.#keepFolders ? this.#keepFolders(folders, store) : store();
    return storing.catch(async (error: unknown) => {
      if (!(error instanceof WriteConflict)) throw error;
      // The query may have got an outdated copy from an index, and would get it again.
      const changed = attempt.result.update?.changes.map(({ path }) => path) ?? [];
      await this.#committer?.notePending([error.path, ...changed]);
      const { file } = evaluation;
      if (error.path === file?.path && (await this.#isSuperseded(file, terms))) {
        const result = await ofSuperseded(this.#files, file, attempt.result);
        if (result) return this.#store({ ...attempt, result }, evaluation, terms);
      }
      if (!attempt.hadEffect) return error;
      const reason = 'It sent a request or started or stopped a job, so it was not run again.';
      throw conflict(`${error.message} ${reason} No file was changed.`);
    });
  }

  async #isSuperseded({ path, version }: InputFile, terms: Terms): Promise<boolean> {
    if (!version || !this.#committer) return false;
    // In turn, because what an update under way has written may yet be undone.
    const current = await this.#committer.inTurn({ path }, terms, () => this.#files.stat(path));
    return current?.etag !== version.etag;
  }

  async #storeFiles(
    { result: answer }: Attempt,
    { caller, job, target }: Evaluation,
    terms: Terms,
  ): Promise<TaskResult> {
    const { update, ...result } = target ? await withTarget(this.#files, target, answer) : answer;
    if (!update?.changes.length) return result;
    const { changes } = update;
    const committer = this.#committer;
    if (!committer) throw badRequest('Updates cannot be stored here: that takes a server.');
    for (const change of changes) checkAllowed(change, caller.permission);
    const updated = changes.map(({ path }) => path);
    const isTargetAlone = !answer.update?.changes.length && answer.targetSeen === undefined;
    if (job && target?.before && isTargetAlone) {
      const noted = { ...target, before: target.before };
      await writeAlone(this.#files, noted, answer.body, keyOfRun(job), terms.signal);
      await committer.notePending(updated);
      return { ...result, updated };
    }
    const once = job && {
      key: keyOfRun(job),
      receipt: {
        body: Buffer.from(result.body).toString('base64'),
        mediaType: result.mediaType,
        updated,
        warnings: target && result.warnings,
      },
    };
    const earlier = await terms.aroundWrite(updated, () => committer.commit(update, terms, once));
    return earlier ? { ...resultOf(earlier), trace: result.trace } : { ...result, updated };
  }

  /** Queries that lost a race for the same file would only race again if they ran together. */
  #inTurn<Result>(path: string, work: () => Promise<Result>): Promise<Result> {
    const turn = (this.#queues.get(path) ?? Promise.resolve()).then(work);
    const leave = (): void => {
      if (this.#queues.get(path) === end) this.#queues.delete(path);
    };
    const end = turn.then(leave, leave);
    this.#queues.set(path, end);
    return turn;
  }
}

/** The round whose pause is longest, and the step of `backOff` that it takes. */
const LONGEST_PAUSE = { round: 6, step: 8 };

/** Pauses grow so that rivals drift apart, then shrink again, or newcomers would always be first. */
function pauseAfter(round: number): Promise<void> {
  return backOff(Math.max(1, LONGEST_PAUSE.step - Math.abs(round - LONGEST_PAUSE.round)));
}

function checkAllowed({ path, bytes }: FileChange, held: Permission): void {
  if (bytes && 'from' in bytes) demand(held, 'read', `Reading ${checkPath(bytes.from)}`);
  demand(held, permissionToWrite(checkPath(path)), `Changing ${path}`);
}

/** The same for every try of a run. */
function keyOfRun({ id, run }: { id: string; run: string }): string {
  return JSON.stringify([id, run]);
}
