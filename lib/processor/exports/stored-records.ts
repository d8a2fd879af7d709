/** The records of a stored file, read under a query's limits and permission. */
import type { FileVersion, Stretch } from '../../contract/exports.ts';
import type { CallHost, CallInput } from '../../contract/host-calls.ts';
import { uriOfPath, waysIntoArchives } from '../../contract/paths.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import {
  describeOutline,
  type ElementPath,
  type RecordPath,
  suggestRecordPaths,
  warnOfReading,
} from '../../xquery/parsing.ts';
import type { ReadOptions } from '../../xquery/running.ts';
import { documentLimitsOf } from '../files/documents.ts';
import type { ModuleHost } from '../module-host.ts';
import { type OpenOptions, type OpenRecords, openRecords } from '../records/open.ts';
import { pipedSource } from '../records/piped-source.ts';
import type { ByteSource } from '../records/seams.ts';
import { storedSource } from '../records/stored-source.ts';

/** The most memory that a record takes while it is read and written, over its size. */
const RECORD_MEMORY_FACTOR = 16;
/** The same for one of its nodes, in bytes. */
const NODE_MEMORY = 128;

interface Circumstances {
  options?: ReadOptions;
  memoryMegabytes?: number;
}

export function fullPathOf({ path, entry }: FileVersion): string {
  return entry === undefined ? path : `${path}/${entry}`;
}

/** A path may go on into an archive, as it may for `fn:doc`. */
export function recordFileAt(path: string, host: ModuleHost): FileVersion | undefined {
  const file = host.fileDetails(path);
  if (file) return file;
  for (const { archive, entry } of waysIntoArchives(path)) {
    const found = host.fileDetails(archive);
    if (found) return { ...found, entry };
  }
  return undefined;
}

export class StoredRecords {
  readonly file: FileVersion;
  readonly #host: ModuleHost;
  readonly #options: OpenOptions;

  constructor(
    file: FileVersion,
    host: ModuleHost,
    { options = {}, memoryMegabytes = Infinity }: Circumstances,
  ) {
    this.file = file;
    this.#host = host;
    const uri = uriOfPath(fullPathOf(file));
    const limits = documentLimitsOf(host.limits);
    const fitting = Math.ceil((memoryMegabytes * MEGABYTE) / RECORD_MEMORY_FACTOR);
    const readsAll = options.dtd === true;
    this.#options = {
      ...options,
      uri,
      limits: { ...limits, maxBytes: Math.min(limits.maxBytes, fitting) },
      maxNodes: Math.ceil((memoryMegabytes * MEGABYTE) / NODE_MEMORY),
      files: { readsAll, baseUri: uri, read: (other) => host.externalFile?.(other, readsAll) },
    };
  }

  /** A new one each time, since a source remembers its latest stream. */
  source(): ByteSource {
    const readRange = (_name: 'readRange', range: CallInput<'readRange'>): Uint8Array =>
      this.#host.readRange(range);
    return (this.file.isPipe ? pipedSource : storedSource)(this.file, readRange as CallHost, {
      entry: this.file.entry,
    });
  }

  open(path: RecordPath, stretch?: Stretch): OpenRecords {
    return openRecords(this.source(), path, stretch, this.#options);
  }

  suggestions(): ElementPath[] {
    return suggestRecordPaths(this.source(), this.#options);
  }

  /** Tells what the reader has guessed or dropped so far. */
  warnOfReading(records: OpenRecords): void {
    const info = { ...records.notes(), documentUri: this.#options.uri };
    warnOfReading(this.#host, { tree: { info } });
  }

  warnOfNoMatch(records: OpenRecords, path: string): void {
    const detail = `Nothing in ${fullPathOf(this.file)} matches ${path}. ${describeOutline(records.outline())}`;
    this.#host.warn({ code: 'xqless:no-records', detail });
  }
}
