import { allows } from '../../contract/permission.ts';
import type { Version } from '../../contract/updates.ts';
import type { Warning } from '../../contract/warnings.ts';
import { xqError, XQueryError } from '../../xquery/errors.ts';
import { parseXml, warnOfReading } from '../../xquery/parsing.ts';
import { type Host, type Run } from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import { isAtomic, QName, stringOf, toItems, typeOf, type Value } from '../../xquery/values.ts';
import { UncachedRun } from '../../xslt/transform/uncached-run.ts';
import type { ModuleHost } from '../module-host.ts';

export type ByName = ReadonlyMap<string, Value>;

function isSameValue(left: Value | undefined, right: Value | undefined): boolean {
  if (left === undefined || right === undefined) return left === right;
  const [ours, theirs] = [toItems(left), toItems(right)];
  const isSameAt = (_: unknown, index: number): boolean => {
    const [one, other] = [ours[index], theirs[index]];
    if (one === other) return true;
    if (!isAtomic(one) || !isAtomic(other) || typeOf(one) !== typeOf(other)) return false;
    // The text of a QName leaves out its namespace.
    return !(one instanceof QName) && stringOf(one) === stringOf(other);
  };
  return ours.length === theirs.length && ours.every(isSameAt);
}

/** Notes which of its names are asked for, since only a compilation knows the static parameters. */
class WatchedParameters extends Map<string, Value> {
  readonly asked = new Map<string, Value | undefined>();

  override get(name: string): Value | undefined {
    const value = super.get(name);
    this.asked.set(name, value);
    return value;
  }

  override has(name: string): boolean {
    return this.get(name) !== undefined;
  }
}

/** Hands a compilation its files and static parameters, and remembers what it took. */
export class Ingredients {
  readonly parameters: WatchedParameters;
  /** What reading the files gave cause for. Each use of the stylesheet repeats them. */
  readonly warnings: Warning[] = [];
  /** The length of all the files. */
  size = 0;
  /** By path. */
  readonly #versions = new Map<string, Version>();
  /** Something was read whose version is not known, or that another caller might have got. */
  #isVolatile = false;
  #host: ModuleHost | undefined;

  constructor(host: ModuleHost, parameters: ByName) {
    this.#host = host;
    this.parameters = new WatchedParameters(parameters);
  }

  /** Undefined if there is no such file. */
  module(uri: string): XNode | undefined {
    const bytes = this.#bytes(uri.replace(/#.*/s, ''));
    return bytes && this.parse(bytes, { uri: uri.replace(/#.*/s, '') });
  }

  parse(input: string | Uint8Array, place: { uri?: string; baseUri?: string }): XNode {
    const { documentLimits: limits, permission } = this.#openHost();
    const read = (uri: string): Uint8Array | undefined => {
      if (allows(permission, 'read')) return this.#bytes(uri);
      this.#isVolatile = true;
      return undefined;
    };
    const files = { readsAll: true, read };
    const document = parseXml(input, { ...place, limits, files, keepsPlaces: true });
    warnOfReading({ warn: (warning) => this.warnings.push(warning) }, document);
    return document;
  }

  /** For static expressions. A function that they leave behind must not keep this caller's rights. */
  staticRun(): Run {
    const reading = (): ModuleHost => {
      this.#isVolatile = true;
      return this.#openHost();
    };
    const host: Host = {
      document: (uri, options) => reading().document(uri, options),
      resource: (uri) => reading().resource(uri),
      collection: (uri, options) => {
        const documents = reading().collection(uri, options);
        return documents && toItems(documents);
      },
      uriCollection: (uri) => reading().uriCollection(uri),
      trace: (message) => this.#host?.trace(message),
      documentLimits: this.#openHost().documentLimits,
    };
    return new UncachedRun(host, this);
  }

  /** Ends the compilation, and lets go of its request. */
  close(): void {
    this.#host = undefined;
    this.parameters.clear();
  }

  suit(parameters: ByName): boolean {
    for (const [name, value] of this.parameters.asked)
      if (!isSameValue(value, parameters.get(name))) return false;
    return true;
  }

  /** Whether `host` may read all the files, and finds them unchanged. It takes one call. */
  areCurrent(host: ModuleHost): boolean {
    if (this.#isVolatile) return false;
    if (this.#versions.size === 0) return true;
    try {
      const found = host.versionsOf([...this.#versions.keys()]);
      return [...this.#versions.values()].every((version, index) => version === found[index]);
    } catch (error) {
      // Compiling meets the same refusal, and reports it at the import.
      if (error instanceof XQueryError) return false;
      throw error;
    }
  }

  #bytes(uri: string): Uint8Array | undefined {
    const file = this.#openHost().versionedFile(uri);
    if (file && !this.#versions.has(file.path)) this.#versions.set(file.path, file.version);
    this.size += file?.bytes?.length ?? 0;
    return file?.bytes;
  }

  #openHost(): ModuleHost {
    if (this.#host) return this.#host;
    throw xqError('FODC0002', 'A function from a static expression cannot read files later.');
  }
}
