import type { CallHost } from '../../contract/host-calls.ts';
import { uriOfPath } from '../../contract/paths.ts';
import { type Limits, MEGABYTE } from '../../contract/settings.ts';
import { type DocumentLimits, parseXml } from '../../xquery/parsing.ts';
import { BoundedCache } from '../../xquery/running.ts';
import {
  decodeSnapshot,
  encodeSnapshot,
  PassingTree,
  rootOf,
  SNAPSHOT_VERSION,
  type Tree,
  type XNode,
} from '../../xquery/trees.ts';
import { keyOfParsing, type Parsing } from '../reading/options.ts';
import type { DtdFiles, DtdVersions } from './dtd-files.ts';
import { FileCache, type Room, type Versioned } from './file-cache.ts';
import { unpackedDocument } from './packed.ts';
import { ScanRoom } from './scan-room.ts';

const COLUMN_BYTES_PER_ROW = 20;
/** Room for the indexes that queries build. */
const INDEX_BYTES_PER_ROW = 8;

export function documentLimitsOf(limits: Limits): DocumentLimits {
  return {
    maxBytes: Math.ceil(limits.documentMegabytes * MEGABYTE),
    maxDepth: limits.documentDepth,
    maxEntityBytes: Math.ceil(limits.entityMegabytes * MEGABYTE),
  };
}

interface Parsed {
  path: string;
  etag: string;
  /** A scan may have dropped it by the end of the query. */
  tree: WeakRef<Tree>;
}

const SNAPSHOTS = {
  format: SNAPSHOT_VERSION,
  decode(bytes: Uint8Array, path: string): XNode | undefined {
    const tree = decodeSnapshot(bytes);
    if (tree) tree.info.storedPath = path;
    return tree && rootOf(tree);
  },
};

/** A worker's parsed documents. Large ones are also stored as snapshots, for other workers. */
export class Documents {
  readonly #settings: Limits;
  readonly #cache: BoundedCache<Versioned<XNode>>;
  /** The large documents that the current query has had to parse. */
  readonly #unsaved: Parsed[] = [];

  constructor(settings: Limits) {
    this.#settings = settings;
    this.#cache = new BoundedCache(settings.cacheMegabytes * MEGABYTE);
  }

  /**
   * The documents as one evaluation parses them. With `archive`, they are the entries of that file.
   * A snapshot is of a stored file that was read without `db:dtd` or repairs.
   */
  reader(
    dtdFiles: DtdFiles,
    host: CallHost,
    parsing: Parsing = {},
    archive?: string,
  ): FileCache<XNode> {
    return this.#reader(this.#cache, dtdFiles, host, parsing, archive);
  }

  /** Called as a query starts. */
  scanRoom(memoryMegabytes: number): ScanRoom {
    this.#cache.startRound();
    return new ScanRoom(this.#cache, this.#settings.cacheMegabytes, memoryMegabytes);
  }

  /** As `reader`, but it caches only what `room` has space for. */
  scanner(
    room: ScanRoom,
    dtdFiles: DtdFiles,
    host: CallHost,
    parsing: Parsing = {},
  ): FileCache<XNode> {
    return this.#reader(room, dtdFiles, host, parsing);
  }

  #reader(
    room: Room<XNode>,
    dtdFiles: DtdFiles,
    host: CallHost,
    parsing: Parsing,
    archive?: string,
  ): FileCache<XNode> {
    const { dtd: readsAll = false, repair } = parsing;
    const limits = documentLimitsOf(this.#settings);
    return new FileCache(this.#settings, room, {
      keyPrefix: keyOfParsing(parsing) + (archive ? '/' : ''),
      parse: (bytes, path, etag, reread) => {
        const versions: DtdVersions = new Map();
        const files = { readsAll, read: (uri: string) => dtdFiles.read(uri, host, versions) };
        const uri = uriOfPath(path);
        const unpacked = unpackedDocument(bytes, limits.maxBytes, uri);
        const document = unpacked
          ? parseXml(unpacked, { uri, limits, files, repair })
          : parseXml(bytes, { uri, limits, reread, files, repair });
        document.tree.info.storedPath = path;
        if (archive || unpacked) document.tree.info.packedIn = archive ?? path;
        if (versions.size > 0) document.tree.info.dtdVersions = [...versions];
        const isLarge = !archive && bytes.length > this.#settings.snapshotMegabytes * MEGABYTE;
        if (isLarge && !readsAll && !document.tree.info.repairs)
          this.#unsaved.push({ path, etag, tree: new WeakRef(document.tree) });
        return document;
      },
      isCurrent: ({ tree }) => dtdFiles.areCurrent(tree.info, host),
      weigh,
      snapshots: readsAll ? undefined : SNAPSHOTS,
    });
  }

  /** What `derive` makes of a document alone, which later queries then share. */
  derived(document: XNode, kind: string, derive: () => XNode): XNode {
    if (document.tree instanceof PassingTree) return derive();
    const key = `${kind}\0${document.tree.id} ${document.row}`;
    const cached = this.#cache.get(key)?.value;
    if (cached) return cached;
    const value = derive();
    this.#cache.set(key, { etag: '', value }, weigh(value));
    return value;
  }

  /** Called as a query ends. `canAfford` says whether its limits leave room for so many bytes. */
  saveSnapshots(host: CallHost, canAfford: (bytes: number) => boolean): void {
    for (const { path, etag, tree: weak } of this.#unsaved.splice(0)) {
      const tree = weak.deref();
      if (!tree || !canAfford(weigh(rootOf(tree)))) continue;
      const bytes = encodeSnapshot(tree);
      host('storeSnapshot', { path, etag, format: SNAPSHOT_VERSION, bytes });
    }
  }
}

function weigh({ tree }: XNode): number {
  const rows = tree.sizes[tree.root];
  return (
    1024 +
    rows * (COLUMN_BYTES_PER_ROW + INDEX_BYTES_PER_ROW) +
    1.5 * (tree.text.length + tree.values.length)
  );
}
