import { type Host, keyOfReading, type ReadOptions } from '../context/host.ts';
import type { StaticContext } from '../context/static-context.ts';
import { PendingUpdates } from '../update/pending-updates.ts';
import type { VariableDeclaration } from '../values/declaration.ts';
import { xqError } from '../values/errors.ts';
import type { FunctionItem } from '../values/function-item.ts';
import type { XMap } from '../values/map.ts';
import type { XNode } from '../values/node.ts';
import { fromItems, isItemArray, type Value } from '../values/sequence.ts';
import type { Library, LibraryRequest } from './library.ts';
import type { MatchObserver } from './match-observer.ts';

/** What a query has in common with the queries that it evaluates in turn. */
export interface SharedState {
  startedAt: number;
  updates: PendingUpdates;
}

/** What has been read, by options and URI, so that asking twice gives the same nodes. */
export interface Readings {
  documents: Map<string, XNode>;
  collections: Map<string, Value>;
}

export type NeededPermission = 'read' | 'write' | 'create' | 'admin';

/** What stays the same throughout one evaluation. */
export class Run implements Readings {
  readonly host: Host;
  readonly shared: SharedState;
  readonly documents: Readings['documents'];
  readonly collections: Readings['collections'];
  readOptions: ReadOptions | undefined = undefined;
  /** Whether `fn:trace` writes anything. */
  isTracing = true;
  /** Set while an expression is evaluated whose scores or matched words are asked for. */
  observer: MatchObserver | undefined = undefined;

  constructor(host: Host, shared?: SharedState, readings?: Readings) {
    this.host = host;
    this.shared = shared ?? { startedAt: Date.now(), updates: new PendingUpdates() };
    this.documents = readings?.documents ?? new Map();
    this.collections = readings?.collections ?? new Map();
  }

  document(uri: string, options = this.readOptions): XNode | undefined {
    const key = keyOfReading(options) + uri;
    const document = this.documents.get(key) ?? this.host.document(uri, options);
    if (document) this.documents.set(key, document);
    return document;
  }

  collection(uri: string | undefined): Value | undefined {
    const options = this.readOptions;
    const key = keyOfReading(options) + (uri ?? '\0');
    if (this.collections.has(key)) return this.collections.get(key);
    const found = this.host.collection(uri, options);
    const items = isItemArray(found) ? fromItems(found) : found;
    if (items !== undefined) this.collections.set(key, items);
    return items;
  }

  /**
   * Throws unless the query has this permission. `action` starts a sentence. A plain run has them
   * all: one that acts for a caller overrides this.
   */
  demand(_needed: NeededPermission, _action: string): void {}

  /** `fn:transform`. The engine knows nothing of XSLT, so a run that offers it overrides this. */
  transform(_options: XMap, _callerUri: string | undefined): XMap {
    throw xqError('FOXT0004', 'fn:transform is not available here.');
  }

  /** `fn:current-dateTime`, in milliseconds since 1970. The implicit timezone is always UTC. */
  get startedAt(): number {
    return this.shared.startedAt;
  }

  /** Where updating expressions put their changes. `copy … modify` swaps it for a while. */
  get updates(): PendingUpdates {
    return this.shared.updates;
  }
}

/** What a built-in function may know about its call. */
export interface CallContext {
  run: Run;
  scope: StaticContext;
  loadLibrary(request: LibraryRequest): Library;
  /** Of the query and all that it imports. Only for a function with the trait `seesDeclarations`. */
  declarations(): { functions: FunctionItem[]; variables: readonly VariableDeclaration[] };
}
