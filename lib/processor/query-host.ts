import type { CallHost, CallInput, ListedFile } from '../contract/host-calls.ts';
import type { InputValue, JsonItem } from '../contract/items.ts';
import {
  ESCAPING_ADVICE,
  pathOfUri,
  permissionToWrite,
  ROOT_URI,
  uriOfPath,
} from '../contract/paths.ts';
import type { IndexOptions } from '../contract/indexes.ts';
import { allows, demand, narrow, type Permission } from '../contract/permission.ts';
import { hasStatus } from '../contract/problem.ts';
import type { RequestParameter, ServedRequest } from '../contract/served-request.ts';
import type { Limits } from '../contract/settings.ts';
import type { Trace } from '../contract/trace.ts';
import type { Version } from '../contract/updates.ts';
import type { Warning, Warnings } from '../contract/warnings.ts';
import { xqError } from '../xquery/errors.ts';
import { type DocumentLimits, parseXml, warnOfReading } from '../xquery/parsing.ts';
import type {
  ModuleSource,
  ReadOptions,
  Relevance,
  TextResource,
  WordProbe,
} from '../xquery/running.ts';
import { resolveUri } from '../xquery/text.ts';
import type { Tree, XNode } from '../xquery/trees.ts';
import type { Value } from '../xquery/values.ts';
import { catchable } from './errors.ts';
import { Collections } from './files/collections.ts';
import { documentLimitsOf } from './files/documents.ts';
import type { FileView } from './files/file-view.ts';
import { unpackedDocument } from './files/packed.ts';
import { topFolders } from './files/read-files.ts';
import { valueOfInput } from './items/inputs.ts';
import type { ModuleHost, VersionedFile } from './module-host.ts';
import type { Served } from './restxq/served.ts';
import type { Entries, Entry, Places, TreeChange } from './tree/entries.ts';
import type { WorkingTree } from './tree/working-tree.ts';

function adviceFor(uri: string): string {
  if (/^https?:/i.test(uri))
    return 'URLs are not fetched: store the file, or use http:send-request';
  if (!uri.startsWith(ROOT_URI))
    return 'Name a file by its path in the file tree, such as "orders/1.xml"';
  if (uri.includes('?'))
    return `A path takes no parameters: to choose files, filter uri-collection(). ${ESCAPING_ADVICE}`;
  if (/[%#]/.test(uri)) return ESCAPING_ADVICE;
  return 'A path has "/" between its segments, no empty segment, and no \\';
}

/** What a query shares with the queries that it evaluates in turn. */
export interface World {
  limits: Limits;
  files: FileView;
  /** Where a document that comes with the request counts as standing. */
  baseUri: string;
  /** Whether the tree is the whole disk, so that `file:` URIs lead into it. */
  isDisk: boolean;
  callHost: CallHost;
  /** Made on first use. From then on, `callHost` answers as if its changes were stored. */
  tree?: WorkingTree;
  openTree(): WorkingTree;
  errorPrefixes: Readonly<Record<string, string>>;
  served?: Served;
  /** Where a template stands in for the query, it gives a problem the query's own places. */
  relocate?: (error: unknown) => unknown;
  trace: Trace;
  warnings: Warnings;
  onMemoryAdvice?: (advice: string) => void;
}

/** The world outside a query, at one permission. */
export class QueryHost implements ModuleHost {
  readonly permission: Permission;
  readonly #world: World;
  /** Calls with this host's permission, and throws refusals as `Problem`s. */
  readonly #ask: CallHost;
  readonly #collections: Collections;

  constructor(world: World, permission: Permission) {
    this.#world = world;
    this.permission = permission;
    this.#ask = (name, input) => world.callHost(name, input, permission);
    this.#collections = new Collections(world.files, this.#ask, (warning) => this.warn(warning));
  }

  get limits(): Limits {
    return this.#world.limits;
  }

  get documentLimits(): DocumentLimits {
    return documentLimitsOf(this.#world.limits);
  }

  narrowed(permission: Permission): ModuleHost {
    return new QueryHost(this.#world, narrow(this.permission, permission));
  }

  readonly call: ModuleHost['call'] = (name, input) =>
    catchable(() => this.#ask(name, input), this.#world.errorPrefixes);

  document(uri: string, options?: ReadOptions): XNode | undefined {
    this.#requireStored(uri, 'FODC0002');
    const document = this.#readFile(uri, (path) => this.#collections.document(path, options));
    return document && this.shaped(document, options);
  }

  parseDocument(input: string | Uint8Array, options?: ReadOptions): XNode {
    const readsAll = options?.dtd === true;
    const read = (uri: string): Uint8Array | undefined => this.externalFile(uri, readsAll);
    const files = { readsAll, read, baseUri: this.#world.baseUri };
    const unpacked =
      typeof input === 'string'
        ? undefined
        : unpackedDocument(input, this.documentLimits.maxBytes, 'the XML');
    return this.shaped(
      parseXml(unpacked ?? input, { limits: this.documentLimits, files, repair: options?.repair }),
      options,
    );
  }

  shaped(node: XNode, options?: ReadOptions): XNode {
    warnOfReading(this, node);
    if (!options) return node;
    const { files, baseUri } = this.#world;
    for (const systemId of node.tree.info.unreadDtd ?? []) {
      const detail = `${systemId} is not stored, so db:dtd goes without it. A DTD is never fetched.`;
      this.warn({ code: 'xqless:entity', detail });
    }
    const stored = <Result>(uri: string, read: (path: string) => Result): Result | undefined =>
      this.#readFile(resolveUri(uri, baseUri), read);
    return files.shapes.of(node, options, {
      document: (uri) => stored(uri, (path) => this.#collections.document(path, options)),
      bytes: (uri) => stored(uri, (path) => this.#collections.bytes(path)),
      maxBytes: this.documentLimits.maxBytes,
    });
  }

  externalFile(uri: string, isDemanded: boolean): Uint8Array | undefined {
    if (!isDemanded && !allows(this.permission, 'read')) return undefined;
    return this.#readFile(uri, () => {
      try {
        return this.#world.files.dtdFiles.read(this.#inTree(uri), this.#ask);
      } catch (error) {
        // The in-process library may have no files at all.
        if (!isDemanded && hasStatus(error, 403)) return undefined;
        throw error;
      }
    });
  }

  source(uri: string): ModuleSource | undefined {
    return this.#readFile(uri, (path) => {
      const text = this.#world.files.source(path, this.#ask);
      return text === undefined ? undefined : { uri: uriOfPath(path), text };
    });
  }

  versionedFile(uri: string): VersionedFile | undefined {
    const { files } = this.#world;
    return this.#readFile(uri, (path) => {
      const file = files.content(path, this.#ask);
      if (file) return { path, version: file.etag, bytes: file.bytes };
      const bytes = this.#collections.bytes(path);
      const archive = bytes && files.archives.openedAround(path)?.path;
      if (archive === undefined) return { path, version: null, bytes };
      return { path: archive, version: files.versionSeen(archive) ?? null, bytes };
    });
  }

  versionsOf(paths: string[]): Version[] {
    const found = this.#reading(paths[0], () => this.#ask('statFiles', { paths }));
    return found.map((file) => file?.etag ?? null);
  }

  revision(): number {
    return this.#world.tree?.revision ?? 0;
  }

  resource(uri: string): TextResource | undefined {
    this.#requireStored(uri, 'FOUT1170');
    const bytes = this.#readFile(uri, (path) => this.#collections.bytes(path));
    return bytes && { bytes };
  }

  modules(namespace: string, locations: readonly string[]): ModuleSource[] {
    // Without the right to read there is no repository, and built-in modules can still be imported.
    const searches = locations.length === 0 && allows(this.permission, 'read');
    const uris = searches
      ? catchable(() => this.#world.files.libraries(namespace, this.#ask)).map(uriOfPath)
      : locations;
    const sources = uris.map((uri) => this.source(uri));
    return sources.every((source) => source !== undefined) ? sources : [];
  }

  collection(uri = ROOT_URI, options?: ReadOptions): Value | undefined {
    this.#requireStored(uri, 'FODC0002');
    // Documents that are read later must not show what the query has written by then.
    const { callHost, tree } = this.#world;
    const store: CallHost = (name, input) => callHost(name, input, this.permission);
    const shape = (document: XNode): XNode => this.shaped(document, options);
    return this.#read(uri, (path) =>
      this.#collections.documents(path, { options, shape, store: tree ? undefined : store }),
    );
  }

  relevance({ info }: Tree, words: readonly WordProbe[]): Relevance | undefined {
    const { documentUri, storedPath } = info;
    if (!documentUri || !storedPath || !allows(this.permission, 'read')) return undefined;
    return catchable(() => this.#collections.relevance(storedPath, words));
  }

  indexOptions(database: string): IndexOptions | undefined {
    return catchable(() => this.#world.files.indexes.optionsAt(`${database}/`, this.#ask));
  }

  uriCollection(uri = ROOT_URI): string[] | undefined {
    this.#requireStored(uri, 'FODC0002');
    return this.#read(uri, (path) => this.#collections.documentPaths(path))?.map(uriOfPath);
  }

  wellFormed(files: readonly ListedFile[], options?: ReadOptions): XNode[] {
    return this.#reading('', () =>
      this.#world.files.documentsAmong(files, this.#ask, () => {}, options),
    );
  }

  entriesAt(path: string): string[] | undefined {
    return this.#reading(path, () => this.#collections.entries(path)?.paths);
  }

  fileDetails(path: string): ListedFile | undefined {
    return this.#reading(path, () => this.#world.files.stat(path, this.#ask));
  }

  readRange(range: CallInput<'readRange'>): Uint8Array {
    return this.#ask('readRange', range);
  }

  adviseOnMemory(advice: string): void {
    this.#world.onMemoryAdvice?.(advice);
  }

  detailsBelow(folder: string): ListedFile[] {
    return this.#reading(folder, () => this.#collections.list(folder));
  }

  filesBelow(folder: string): string[] {
    return this.detailsBelow(folder).map(({ path }) => path);
  }

  fewFilesBelow(folder: string): string[] {
    return this.#reading(folder, () => this.#world.files.sample(folder, this.#ask));
  }

  someFilesBelow(folder: string): string[] {
    return this.#reading(folder, () => this.#world.files.firstPage(folder, this.#ask));
  }

  folders(): string[] {
    return this.#reading('', () => topFolders(this.#ask));
  }

  existing(paths: readonly string[]): string[] {
    return paths.length === 0
      ? []
      : this.#reading(paths[0], () => this.#world.files.existing(paths, this.#ask));
  }

  places(): Places {
    return this.#world.openTree().places;
  }

  fileAt(path: string, isRead: boolean): Entry | undefined {
    return this.#reading(path, () => this.#world.openTree().file(path, isRead));
  }

  folderAt(path: string): Entry | undefined {
    return this.#reading(path, () => this.#world.openTree().folder(path));
  }

  entriesIn(folder: string, isDeep: boolean): Entries {
    return this.#reading(folder, () => this.#world.openTree().entries(folder, isDeep));
  }

  bytesAt(path: string): Uint8Array | undefined {
    return this.#reading(path, () => this.#world.openTree().bytes(path));
  }

  changeTree(changes: readonly TreeChange[]): void {
    catchable(() => {
      for (const { kind, path } of changes) {
        const isFolder = kind === 'make-folder' || kind === 'remove-folder';
        demand(this.permission, isFolder ? 'write' : permissionToWrite(path), `Changing ${path}`);
      }
      for (const change of changes) this.#world.openTree().change(change);
    });
  }

  /** Null for a missing file. A later change of the file expects this version. */
  info(path: string): ListedFile | null {
    return this.#reading(path, () => this.#world.files.info(path, this.#ask));
  }

  valueOfInput(input: InputValue): Value {
    return catchable(() => valueOfInput(input, this));
  }

  request(): ServedRequest | undefined {
    return this.#world.served?.request;
  }

  requestNames(kind: 'parameters' | 'attributes'): string[] {
    return catchable(() => [...(this.#world.served?.[kind].keys() ?? [])]);
  }

  requestParameter(name: string): RequestParameter | undefined {
    return catchable(() => this.#world.served?.parameter(name));
  }

  requestAttribute(name: string): JsonItem[] | undefined {
    return this.#world.served?.attributes.get(name);
  }

  setRequestAttribute(name: string, value: JsonItem[]): void {
    this.#world.served?.attributes.set(name, value);
  }

  trace(message: string): void {
    this.#world.trace.add(message);
  }

  warn(warning: Warning): void {
    this.#world.warnings.add(warning);
  }

  #inTree(uri: string): string {
    return this.#world.isDisk ? uri.replace(/^file:(\/\/(localhost)?)?\/(?!\/)/i, ROOT_URI) : uri;
  }

  /** Says what to do about a URI that no stored file could have. */
  #requireStored(given: string, code: string): void {
    const uri = this.#inTree(given);
    if (pathOfUri(uri) !== undefined) return;
    throw xqError(code, `Cannot read ${given}. ${adviceFor(uri)}.`);
  }

  #readFile<Result>(uri: string, action: (path: string) => Result): Result | undefined {
    return this.#read(uri, (path) =>
      path === '' || path.endsWith('/') ? undefined : action(path),
    );
  }

  #read<Result>(uri: string, action: (path: string) => Result): Result | undefined {
    const path = pathOfUri(this.#inTree(uri));
    return path === undefined ? undefined : this.#reading(path, () => action(path));
  }

  /** Checks here too, because the shared view may hold what a caller with more rights has read. */
  #reading<Result>(path: string, action: () => Result): Result {
    return catchable(() => {
      demand(this.permission, 'read', `Reading ${path || 'the files'}`);
      return action();
    });
  }
}
