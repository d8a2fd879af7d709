import type { Evaluation } from '../../contract/evaluation.ts';
import { isModulePath } from '../../contract/paths.ts';
import { APP, type ModuleResources, PUBLIC_OWNER } from '../../contract/restxq.ts';
import type { Limits } from '../../contract/settings.ts';
import type { Sandbox } from '../../sandbox/sandbox.ts';
import { type FileInfo, type FileStore, listAll } from '../../storage/file-store.ts';

interface Known {
  etag: string;
  resources: Promise<ModuleResources>;
}

/** What the modules under `app/` offer. Each request lists them, so a change shows at once. */
export class RouteTable {
  readonly #files: FileStore;
  readonly #sandbox: Sandbox;
  readonly #limits: Limits;
  #known = new Map<string, Known>();

  constructor(files: FileStore, sandbox: Sandbox, limits: Limits) {
    this.#files = files;
    this.#sandbox = sandbox;
    this.#limits = limits;
  }

  async current(): Promise<ModuleResources[]> {
    const files = await listAll(this.#files, `${APP}/`);
    const modules = files.filter(({ path }) => isModulePath(path));
    const known = new Map<string, Known>();
    const changed: FileInfo[] = [];
    for (const module of modules) {
      const entry = this.#known.get(module.path);
      if (entry?.etag === module.etag) known.set(module.path, entry);
      else changed.push(module);
    }
    if (changed.length > 0) {
      const reading = this.#read(changed.map(({ path }) => path));
      for (const [index, { path, etag }] of changed.entries()) {
        known.set(path, { etag, resources: reading.then((all) => all[index]) });
      }
      // An outage is not the modules' fault, so it is not remembered.
      reading.catch(() => changed.forEach(({ path }) => this.#known.delete(path)));
    }
    this.#known = known;
    return Promise.all(Array.from(known.values(), ({ resources }) => resources));
  }

  async #read(paths: string[]): Promise<ModuleResources[]> {
    const evaluation: Evaluation = {
      source: { query: '' },
      bindings: {},
      caller: { owner: PUBLIC_OWNER, permission: 'read' },
      timeoutSeconds: this.#limits.requestSeconds,
      memoryMegabytes: this.#limits.memoryMegabytes,
      engine: 'native',
    };
    const { body } = await this.#sandbox.run({ kind: 'resources', evaluation, paths });
    return JSON.parse(new TextDecoder().decode(body)) as ModuleResources[];
  }
}
