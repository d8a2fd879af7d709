import type { XNode } from '../values/node.ts';
import type { Value } from '../values/sequence.ts';
import type { Tree } from '../values/tree.ts';
import type { DocumentLimits } from '../xml/limits.ts';
import type { Relevance, WordProbe } from './conditions.ts';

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

/** How documents are read. Each is off unless it is true. */
export interface ReadOptions {
  /** Trims text nodes, and drops the empty ones. */
  stripws?: boolean;
  stripns?: boolean;
  /** Applies the whole external DTD, and reads external entities. */
  dtd?: boolean;
  xinclude?: boolean;
  /** Drops forbidden control characters, and blank lines before the XML declaration. */
  repair?: boolean;
}

/** A prefix for keys that differs where the options do, and is empty for the defaults. */
export function keyOfReading(options: ReadOptions | undefined): string {
  if (!options) return '';
  const flags = [options.stripws, options.stripns, options.dtd, options.xinclude, options.repair];
  return flags.includes(true) ? `\0${flags.map((flag) => Number(flag === true)).join('')}` : '';
}

/**
 * The world outside a running query. Calls block. URIs are already resolved against the static
 * base URI. `undefined` means that there is no such thing; a refusal is an `XQueryError`.
 */
export interface Host extends Partial<ModuleResolver> {
  document(uri: string, options?: ReadOptions): XNode | undefined;
  resource(uri: string): TextResource | undefined;
  /** Without a URI, the default collection. An array may have any length. */
  collection(uri: string | undefined, options?: ReadOptions): Value | undefined;
  /** Undefined unless the tree is a stored document that an index of words covers. */
  relevance?(document: Tree, words: readonly WordProbe[]): Relevance | undefined;
  uriCollection(uri: string | undefined): readonly string[] | undefined;
  /** A file that the DOCTYPE of a parsed string names. Unless it `isDemanded`, a refusal is no error. */
  externalFile?(uri: string, isDemanded: boolean): Uint8Array | undefined;
  trace(message: string): void;
  warn?(warning: { code: string; detail: string }): void;
  /** For XML that a query parses from a string. */
  readonly documentLimits?: Partial<DocumentLimits>;
}
