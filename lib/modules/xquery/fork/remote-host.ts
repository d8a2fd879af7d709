import type { Permission } from '../../../contract/permission.ts';
import type { ModuleHost } from '../../../processor/module-host.ts';
import type { Fork, HostMethod, Request } from './protocol.ts';

/** The host as a branch has it. Its methods are carried out by the host of the query's thread. */
export function remoteHost(
  permission: Permission,
  fork: Fork,
  ask: (request: Request) => unknown,
): Required<ModuleHost> {
  const remote =
    (method: HostMethod) =>
    (...args: unknown[]): never =>
      ask({ kind: 'host', permission, method, args }) as never;
  return {
    permission,
    limits: fork.limits,
    documentLimits: fork.documentLimits ?? {},
    narrowed: (to) => remoteHost(to, fork, ask),
    adviseOnMemory: remote('adviseOnMemory'),
    readRange: remote('readRange'),
    bytesAt: remote('bytesAt'),
    call: remote('call'),
    changeTree: remote('changeTree'),
    collection: remote('collection'),
    document: remote('document'),
    wellFormed: remote('wellFormed'),
    entriesAt: remote('entriesAt'),
    fileDetails: remote('fileDetails'),
    detailsBelow: remote('detailsBelow'),
    fewFilesBelow: remote('fewFilesBelow'),
    entriesIn: remote('entriesIn'),
    existing: remote('existing'),
    externalFile: remote('externalFile'),
    fileAt: remote('fileAt'),
    filesBelow: remote('filesBelow'),
    folderAt: remote('folderAt'),
    folders: remote('folders'),
    indexOptions: remote('indexOptions'),
    modules: remote('modules'),
    parseDocument: remote('parseDocument'),
    places: remote('places'),
    // A scorer holds an open index, which cannot pass between threads.
    relevance: () => undefined,
    request: remote('request'),
    requestAttribute: remote('requestAttribute'),
    requestNames: remote('requestNames'),
    requestParameter: remote('requestParameter'),
    resource: remote('resource'),
    setRequestAttribute: remote('setRequestAttribute'),
    shaped: remote('shaped'),
    someFilesBelow: remote('someFilesBelow'),
    source: remote('source'),
    trace: remote('trace'),
    uriCollection: remote('uriCollection'),
    valueOfInput: remote('valueOfInput'),
    versionedFile: remote('versionedFile'),
    versionsOf: remote('versionsOf'),
    revision: remote('revision'),
    warn: remote('warn'),
  };
}
