import { uriOfPath } from '../../contract/paths.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import type { Limits } from '../../contract/settings.ts';
import { rootOf } from '../../xquery/tree/node.ts';
import type { XNode } from '../../xquery/tree/node.ts';
import { SNAPSHOT_VERSION, decodeSnapshot, encodeSnapshot } from '../../xquery/tree/snapshot.ts';
import type { DocumentLimits } from '../../xquery/xml/limits.ts';
import { parseXml } from '../../xquery/xml/parse.ts';
import type { CallHost } from '../host-calls.ts';
import { FileCache } from '../worker/file-cache.ts';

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
  document: XNode;
}

/** A worker's parsed documents. Large ones are also stored as snapshots, for other workers. */
export class Documents extends FileCache<XNode> {
  /** The large documents that the current query has had to parse. */
  readonly #unsaved: Parsed[];

  constructor(settings: Limits) {
    const limits = documentLimitsOf(settings);
    const unsaved: Parsed[] = [];
    super(settings.cacheMegabytes, {
      parse(bytes, path, etag, reread) {
        const document = parseXml(bytes, { uri: uriOfPath(path), limits, reread });
        const isLarge = bytes.length > settings.snapshotMegabytes * MEGABYTE;
        if (isLarge) unsaved.push({ path, etag, document });
        return document;
      },
      weigh,
      snapshots: {
        format: SNAPSHOT_VERSION,
        decode(bytes) {
          const tree = decodeSnapshot(bytes);
          return tree && rootOf(tree);
        },
      },
    });
    this.#unsaved = unsaved;
  }

  /** Called as a query ends. `canAfford` says whether its limits leave room for so many bytes. */
  saveSnapshots(host: CallHost, canAfford: (bytes: number) => boolean): void {
    for (const { path, etag, document } of this.#unsaved.splice(0)) {
      if (!canAfford(weigh(document))) continue;
      const bytes = encodeSnapshot(document.tree);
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
