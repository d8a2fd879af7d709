/** What the options of a query make of parsed documents, and the way back for their updates. */
import { pathOfUri } from '../../contract/paths.ts';
import type { Warning } from '../../contract/warnings.ts';
import { xqError, type XQueryError } from '../../xquery/errors.ts';
import { keyOfReading, type ReadOptions } from '../../xquery/running.ts';
import {
  type Keeper,
  PassingTree,
  rootOf,
  type Tree,
  type Update,
  XNode,
} from '../../xquery/trees.ts';
import type { Documents } from '../files/documents.ts';
import { hasNamespaces, rowsInSource, stripped } from './strip.ts';
import { type Includable, withInclusions } from './xinclude.ts';

interface Origin {
  source: Tree;
  /** The option that has changed more than whitespace. */
  changedBy?: keyof ReadOptions;
  rows?: Int32Array;
}

function cannotWriteBack(path: string, option: keyof ReadOptions): XQueryError {
  const reason = `${path} was read with db:${option}, which changed it, so an update would rewrite more of the file than it names.`;
  const advice =
    option === 'repair'
      ? 'First store it as it was read, with fn:put.'
      : 'Update it without that option, or store it as it was read with fn:put.';
  return xqError('FOUP0002', `${reason} ${advice}`);
}

export function cannotRepack(archive: string): XQueryError {
  const advice =
    'Store the document under a path of its own, with fn:put or db:put, and update that.';
  return xqError(
    'FOUP0002',
    `${archive} is a packed file, so a document in it cannot be updated. ${advice}`,
  );
}

/** One evaluation's documents as its options shape them. Asking twice gives the same nodes. */
export class Shapes {
  readonly #cache: Documents;
  /** Weak, so that a scan can drop a document with its shapes. */
  readonly #shaped = new WeakMap<Tree, Map<string, XNode>>();
  readonly #origins = new WeakMap<Tree, Origin>();
  /** What stays of a shape that may be dropped, for when it is made again. */
  readonly #lasting = new Map<string, { id: number; keeper: Keeper }>();

  constructor(cache: Documents) {
    this.#cache = cache;
  }

  of(document: XNode, options: ReadOptions, files: Includable): XNode {
    const { stripws, stripns, xinclude } = options;
    const key = `${keyOfReading({ stripws, stripns, xinclude })}${document.tree.id} ${document.row}`;
    const known = this.#shaped.get(document.tree) ?? new Map<string, XNode>();
    let shaped = known.get(key);
    if (shaped) return shaped;
    const whole = xinclude ? withInclusions(document, files) : document;
    const strip = (): XNode => stripped(whole, options);
    const isStored = whole === document && document.tree.info.documentUri !== undefined;
    shaped =
      isStored && (stripws || stripns)
        ? this.#cache.derived(document, keyOfReading({ stripws, stripns }), strip)
        : strip();
    const isWhole = document.row === document.tree.root;
    if (document.tree instanceof PassingTree && isWhole && shaped.tree !== document.tree) {
      const lasting = this.#lasting.get(key) ?? {
        id: shaped.tree.id,
        keeper: this.#keeper(document.tree.keeper, options, files),
      };
      this.#lasting.set(key, lasting);
      shaped = new XNode(new PassingTree(shaped.tree, lasting.id, lasting.keeper), shaped.row);
    }
    this.#shaped.set(document.tree, known.set(key, shaped));
    if (shaped.tree === document.tree) return shaped;
    shaped.tree.info.storedPath = document.tree.info.storedPath;
    const dropsNamespaces = stripns && hasNamespaces(document);
    const changedBy = whole === document ? (dropsNamespaces ? 'stripns' : undefined) : 'xinclude';
    this.#origins.set(shaped.tree, { source: document.tree, changedBy });
    return shaped;
  }

  #keeper(source: Keeper, options: ReadOptions, files: Includable): Keeper {
    return {
      path: source.path,
      mayHold: () => source.mayHold(),
      recall: () => this.of(rootOf(source.recall()), options, files).tree,
    };
  }

  /** Aims an update at the document as it is stored, or refuses it if there is no way back. */
  retargeted(
    update: Update,
    isStored: (tree: Tree) => boolean,
    warn: (warning: Warning) => void,
  ): Update {
    if (update.kind === 'put' || update.kind === 'external') return update;
    const { tree, row } = update.target;
    const origin = this.#origins.get(tree);
    const source = origin?.source ?? tree;
    const { hasExternalText, repairs, packedIn, documentUri } = source.info;
    if (packedIn && documentUri) throw cannotRepack(packedIn);
    if ((!origin && !hasExternalText && !repairs?.characters) || !isStored(source)) return update;
    const path = pathOfUri(documentUri ?? '') ?? '';
    if (origin?.changedBy) throw cannotWriteBack(path, origin.changedBy);
    if (repairs?.characters) throw cannotWriteBack(path, 'repair');
    if (!origin || hasExternalText) throw cannotWriteBack(path, 'dtd');
    if (!origin.rows) {
      origin.rows = rowsInSource(tree, source);
      const detail = `${path} was read with its whitespace stripped. The file keeps that whitespace, except in what the update has copied or replaced.`;
      warn({ code: 'xqless:whitespace', detail });
    }
    return { ...update, target: new XNode(source, origin.rows[row - tree.root]) };
  }
}
