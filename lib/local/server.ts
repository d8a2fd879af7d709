import { join } from 'node:path';
import { Tokens } from '../access/tokens.ts';
import { allRoutes } from '../api/all-routes.ts';
import { createApp } from '../api/app.ts';
import { toProject } from '../api/project-body.ts';
import type { IndexService } from '../contract/indexes.ts';
import type { JobEvent } from '../contract/jobs.ts';
import type { Log } from '../contract/log.ts';
import { ADMIN } from '../contract/permission.ts';
import type { ApplyResult, ProjectSource } from '../contract/projects.ts';
import { readSettings, type Settings } from '../contract/settings.ts';
import { Indexes } from '../indexes/upkeep/service.ts';
import { schedulerForQueries } from '../jobs/for-queries.ts';
import { Projects } from '../project/projects.ts';
import { Sandbox } from '../sandbox/host/sandbox.ts';
import { FolderStore } from '../storage/folder-store.ts';
import { observed } from '../storage/observed.ts';
import { removeOldScratchObjects } from '../storage/scratch-objects.ts';
import { Snapshots } from '../storage/snapshots.ts';
import { Journal } from '../storage/updates/journal.ts';
import { takingTurns } from '../storage/updates/taking-turns.ts';
import { firstAdminToken } from './admin-token.ts';
import { countAppChanges } from './app-changes.ts';
import { listen } from './listen.ts';
import { LocalTable } from './local-table.ts';
import { isLoopback, localCaller, onlyFromThisMachine } from './loopback.ts';
import { LocalScheduler } from './scheduler.ts';
import { LocalTransfers } from './transfers.ts';

export interface ServerOptions {
  /** The folder that holds everything. Stored files are plain files in its `files` folder. */
  data: string;
  /** 0, the default, lets the system choose. */
  port?: number;
  host?: string;
  /** Whether callers need tokens. */
  auth?: boolean;
  adminToken?: string;
  /** Over those of the environment. */
  settings?: Partial<Settings>;
  log?: Log;
  /** Stands in for EventBridge: told at least once of the end of each run. */
  onJobEvent?: (event: JobEvent) => void | Promise<void>;
}

export interface LocalServer {
  url: string;
  /** Only on the first start with `auth`, and only if no token was given. */
  generatedAdminToken?: string;
  /** Applies a project as the first admin. */
  apply(project: ProjectSource): Promise<ApplyResult>;
  indexes: IndexService;
  /** Starts the work that indexes have waiting, which otherwise starts within seconds. */
  keepUpIndexes(): Promise<void>;
  close(): Promise<void>;
}

type Cleanup = () => unknown;

/** The whole service in one process, with a folder in place of AWS. */
export async function startServer(options: ServerOptions): Promise<LocalServer> {
  const cleanups: Cleanup[] = [];
  async function close(): Promise<void> {
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
  }
  try {
    return { ...(await assemble(options, cleanups)), close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function assemble(
  options: ServerOptions,
  cleanups: Cleanup[],
): Promise<Omit<LocalServer, 'close'>> {
  const { data, port = 0, host = '127.0.0.1', auth = false, log = console } = options;
  if (!auth && !isLoopback(host)) {
    throw new Error(`Listening on ${host} needs --auth: without it, every caller is admin.`);
  }
  const settings = { ...readSettings(), ...options.settings };
  // First, because it locks the folder against a second server.
  const table = await LocalTable.open(data);
  cleanups.push(() => table.close());
  const internal = new FolderStore(join(data, 'internal'));
  const transfers = new LocalTransfers(internal);
  const admin = auth ? await firstAdminToken(internal, options.adminToken) : undefined;
  const tokens = new Tokens(internal, () => Promise.resolve(admin?.hash));

  const folder = join(data, 'files');
  const stored = new FolderStore(folder);
  const undone: (readonly string[])[] = [];
  const recovering = observed(stored, { touched: (paths) => undone.push(paths) });
  await new Journal({ files: recovering, internal }, log).recoverAfterRestart();
  stored.sweep();
  internal.sweep();
  const scheduler = new LocalScheduler({
    table,
    folder,
    files: stored,
    touched: undone.flat(),
    internal,
    settings,
    log,
    permissionOf: (owner) => tokens.permissionOf(owner),
    chores: [() => journal.recover(), () => journal.discardOldReceipts()],
    onJobEvent: options.onJobEvent,
  });
  const { jobs } = scheduler;
  const { files, appChanges } = countAppChanges(scheduler.files);
  const journal: Journal = new Journal({ files, internal }, log);
  const indexes = new Indexes({ internal, log, start: (name) => jobs.indexes.start(name) });
  const hostServices = {
    scheduler: async () => schedulerForQueries(jobs),
    optimize: indexes.optimize.bind(indexes),
    files,
    internal,
  };
  const sandbox = new Sandbox({ settings, log, services: hostServices });
  cleanups.push(() => Promise.all([sandbox.close(), scheduler.close()]));

  const projects = new Projects({
    files,
    internal,
    jobs,
    indexes,
    sandbox,
    limits: settings,
    log,
    permissionOf: (owner) => tokens.permissionOf(owner),
  });

  const app = createApp({
    routes: [...allRoutes, ...transfers.routes()],
    services: {
      files: takingTurns({ files, internal }, log),
      appChanges,
      sandbox,
      transfers,
      tokens,
      jobs,
      projects,
      indexes,
      putLimit: 'documentMegabytes' as const,
    },
    settings,
    authenticate: auth
      ? (request) => tokens.authenticate(request.headers.get('authorization') ?? undefined)
      : localCaller,
    transfers,
    log,
  });
  await Promise.all([
    transfers.discardOldAnswers(),
    new Snapshots(internal, log).removeOld(),
    removeOldScratchObjects(internal),
    sandbox.ready(),
    scheduler.start(hostServices),
  ]);
  const { url, close } = await listen(auth ? app : onlyFromThisMachine(app), host, port);
  cleanups.push(close);

  // Last, so that a start that fails does not use up the one showing of a new token.
  await admin?.keep?.();
  return {
    url,
    generatedAdminToken: admin?.generated,
    indexes,
    keepUpIndexes: () => scheduler.keepUpIndexes(),
    apply: async (source) => projects.apply(ADMIN, await toProject(source, settings)),
  };
}
