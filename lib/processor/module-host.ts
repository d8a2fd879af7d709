import type { CallInput, CallOutput, ListedFile, ModuleCalls } from '../contract/host-calls.ts';
import type { InputValue, JsonItem } from '../contract/items.ts';
import type { IndexOptions } from '../contract/indexes.ts';
import type { Permission } from '../contract/permission.ts';
import type { RequestParameter, ServedRequest } from '../contract/served-request.ts';
import type { Limits } from '../contract/settings.ts';
import type { Version } from '../contract/updates.ts';
import type { Warning } from '../contract/warnings.ts';
import type { Host, ModuleResolver, ModuleSource, ReadOptions } from '../xquery/running.ts';
import type { XNode } from '../xquery/trees.ts';
import type { Value } from '../xquery/values.ts';
import type { Entries, Entry, Places, TreeChange } from './tree/entries.ts';

/** `path` and `version` are those of the stored file, which may be an archive around the bytes. */
export interface VersionedFile {
  path: string;
  version: Version;
  bytes?: Uint8Array;
}

/**
 * What the modules need of the world. Calls block, and a refusal is an `XQueryError`. Methods
 * take and give only plain data and XQuery values, so that they can be called from other threads.
 */
export interface ModuleHost extends Omit<Host, 'modules'>, ModuleResolver {
  readonly permission: Permission;
  readonly limits: Limits;
  /** The same host, with the same view of the files, for a caller who may do less. */
  narrowed(permission: Permission): ModuleHost;
  /** Tells the caller of something that was left out or ignored. */
  warn(warning: Warning): void;
  /** A stored module, by its absolute URI. */
  source(uri: string): ModuleSource | undefined;
  /** For a cache of what is made from a file. Undefined if no stored file could have the URI. */
  versionedFile(uri: string): VersionedFile | undefined;
  /** What the files are now, in one call to the host. */
  versionsOf(paths: string[]): Version[];
  /** Grows whenever the query changes a file, so that what it has checked is checked again. */
  revision(): number;
  /** Reads a document that is not stored as a stored one would be read. */
  parseDocument(input: string | Uint8Array, options?: ReadOptions): XNode;
  /** Applies the options to a node that is parsed already. */
  shaped(node: XNode, options?: ReadOptions): XNode;
  /** The value of a binding, as a request gives it. */
  valueOfInput(input: InputValue): Value;
  /** The documents of those stored files that are well-formed, before any shaping. */
  wellFormed(files: readonly ListedFile[], options?: ReadOptions): XNode[];
  /** The files of a stored archive, or at a path in one. Undefined if the path leads to none. */
  entriesAt(path: string): string[] | undefined;
  fileDetails(path: string): ListedFile | undefined;
  /** A part of one version of a stored file. Its refusals are `Problem`s. */
  readRange(range: CallInput<'readRange'>): Uint8Array;
  /** Says what to add to the error, should the query run out of memory from now on. */
  adviseOnMemory(advice: string): void;
  /** As `filesBelow`, with sizes and times. */
  detailsBelow(folder: string): ListedFile[];
  /** The paths of all files in and below a folder, whose path ends in "/". */
  filesBelow(folder: string): string[];
  /** The first of those, at the cost of one request. Empty only if there are none. */
  someFilesBelow(folder: string): string[];
  /** Any two of those, at a cost that does not grow with the folder. Empty only if there are none. */
  fewFilesBelow(folder: string): string[];
  /** Undefined unless the database has an index that is built. */
  indexOptions(database: string): IndexOptions | undefined;
  /** The top-level folders. */
  folders(): string[];
  /** Those of the paths at which there is a file. */
  existing(paths: readonly string[]): string[];
  /** The next six see the query's own writes, whatever it has read before. */
  places(): Places;
  /** With `isRead`, a later write to the path is conditional on what is found. */
  fileAt(path: string, isRead: boolean): Entry | undefined;
  folderAt(path: string): Entry | undefined;
  entriesIn(folder: string, isDeep: boolean): Entries;
  bytesAt(path: string): Uint8Array | undefined;
  /** Holds the changes until the query succeeds. If one is not permitted, none is made. */
  changeTree(changes: readonly TreeChange[]): void;
  /** The RESTXQ request that the query answers. Without one, the next four find and do nothing. */
  request(): ServedRequest | undefined;
  requestNames(kind: 'parameters' | 'attributes'): string[];
  requestParameter(name: string): RequestParameter | undefined;
  requestAttribute(name: string): JsonItem[] | undefined;
  setRequestAttribute(name: string, value: JsonItem[]): void;
  call<Name extends keyof ModuleCalls>(name: Name, input: CallInput<Name>): CallOutput<Name>;
}
