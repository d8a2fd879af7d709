import type { XNode } from '../tree/node.ts';
import type { Item } from '../values/sequence.ts';
import type { DocumentLimits } from '../xml/limits.ts';

export interface ModuleSource {
  /** Its absolute URI, which is also its base URI. */
  uri: string;
  text: string;
}

/** Finds library modules while a query is compiled. */
export interface ModuleResolver {
  /** `locations` are resolved against the importing module, and may be empty. */
  modules(namespace: string, locations: readonly string[]): readonly ModuleSource[];
}

export interface TextResource {
  bytes: Uint8Array;
  /** What the source says of itself, as an HTTP header does. */
  encoding?: string;
  mediaType?: string;
}

/**
 * The world outside a running query. Calls block. URIs are already resolved against the static
 * base URI. `undefined` means that there is no such thing; a refusal is an `XQueryError`.
 */
export interface Host extends Partial<ModuleResolver> {
  document(uri: string): XNode | undefined;
  resource(uri: string): TextResource | undefined;
  /** Without a URI, the default collection. */
  collection(uri: string | undefined): readonly Item[] | undefined;
  uriCollection(uri: string | undefined): readonly string[] | undefined;
  trace(message: string): void;
  /** For XML that a query parses from a string. */
  readonly documentLimits?: Partial<DocumentLimits>;
}
