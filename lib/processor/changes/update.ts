import { pathOfUri } from '../../contract/paths.ts';
import { tooLarge } from '../../contract/problem.ts';
import { describeLimit, type Limits, MEGABYTE } from '../../contract/settings.ts';
import type { FileChange, Update, Version } from '../../contract/updates.ts';
import { xqError, XQueryError } from '../../xquery/errors.ts';
import { serializeStored } from '../../xquery/serializing.ts';
import { documentsToPut, ELEMENT, XNode } from '../../xquery/trees.ts';
import type { ModuleDescriptor } from '../library.ts';
import type { Session } from '../queries/session.ts';
import type { World } from '../query-host.ts';
import { cannotRepack } from '../reading/shapes.ts';
import type { Content, Contents } from './contents.ts';
import { updatedDocuments } from './updated-documents.ts';

/** The path at which `fn:put` stores. */
function pathToPut(uri: string): string {
  const path = pathOfUri(uri);
  if (path && !path.endsWith('/')) return path;
  throw xqError('FOUP0002', `${uri} is not the path of a file in the file tree.`);
}

function isDeeperThan({ tree, row: top }: XNode, limit: number): boolean {
  if (tree.sizes[top] <= limit) return false;
  const ends: number[] = [];
  for (let row = top; row < tree.end(top); row++) {
    if (tree.kind(row) !== ELEMENT) continue;
    while (ends.length > 0 && ends[ends.length - 1] <= row) ends.pop();
    if (ends.push(tree.end(row)) > limit) return true;
  }
  return false;
}

/** Refuses a document that could not be read again. */
function fileOf(path: string, node: XNode, limits: Limits): Uint8Array {
  if (isDeeperThan(node, limits.documentDepth)) {
    throw tooLarge(
      `${path} would be nested deeper than ${describeLimit(limits, 'documentDepth')}.`,
    );
  }
  let bytes: Uint8Array;
  try {
    bytes = serializeStored(node);
  } catch (error) {
    if (!(error instanceof XQueryError)) throw error;
    throw new XQueryError(error.code, `Cannot store ${path}: ${error.message}`);
  }
  if (bytes.length > limits.documentMegabytes * MEGABYTE) {
    throw tooLarge(`${path} would be over ${describeLimit(limits, 'documentMegabytes')}.`);
  }
  return /\.gz$/i.test(path) ? process.getBuiltinModule('node:zlib').gzipSync(bytes) : bytes;
}

type Files = Pick<World, 'files' | 'tree'>;

/** What a write to the path must find in the store. Undefined if the query has not looked. */
export function versionExpected({ files, tree }: Files, path: string): Version | undefined {
  return tree ? tree.pending.expected(path) : files.versionSeen(path);
}

function bytesOf(
  path: string,
  content: Content,
  { files, tree }: Files,
  limits: Limits,
): FileChange['bytes'] {
  if (content === null || content instanceof Uint8Array) return content;
  if (content instanceof XNode) return fileOf(path, content, limits);
  if (tree?.pending.files.has(content.copyOf)) return tree.pending.contentOf(content.copyOf);
  return { from: content.copyOf, etag: files.versionSeen(content.copyOf) ?? '' };
}

/** What `file:` has written, under the documents whose nodes are updated. */
function writtenContents(session: Session, { files, tree }: Files): Contents {
  const contents: Contents = new Map();
  for (const path of tree?.changedPaths() ?? [])
    contents.set(path, tree?.pending.files.get(path) ? { copyOf: path } : null);
  if (session.updates.isEmpty) return contents;
  for (const [path, document] of updatedDocuments(session, files)) {
    const written = tree?.pending.files.get(path);
    if (written !== undefined && written?.etag !== files.versionSeen(path)) {
      const reason = 'a function of file: has replaced, moved or deleted it since it was read';
      throw xqError('FOUP0002', `The query cannot update nodes of ${path}: ${reason}.`);
    }
    contents.set(path, document);
  }
  return contents;
}

/** What a query's writes and pending updates mean for the files. Undefined if it has none. */
export function updateOf(
  session: Session,
  world: Files,
  modules: readonly ModuleDescriptor[],
): Update | undefined {
  const { updates, host } = session;
  const { tree } = world;
  if (updates.isEmpty && !tree) return undefined;
  const contents = writtenContents(session, world);
  const folders = tree?.folderChanges();
  if (updates.isEmpty && contents.size === 0 && !folders) return undefined;
  const put = new Set<string>();
  for (const [uri, node] of documentsToPut(updates)) {
    const path = pathToPut(uri);
    if (put.has(path)) throw xqError('XUDY0031', `One query cannot put ${path} twice.`);
    put.add(path);
    contents.set(path, node);
  }
  const conditions = modules.flatMap(({ applyUpdates }) => applyUpdates?.(session, contents) ?? []);
  for (const path of contents.keys()) {
    const archive = world.files.archives.openedAround(path);
    if (archive && contents.get(archive.path) !== null) throw cannotRepack(archive.path);
  }
  const lasting = Array.from(contents).filter(([path]) => !tree?.isTemporary(path));
  const sorted = lasting.sort(([left], [right]) => (left < right ? -1 : 1));
  const changes = sorted.map(([path, content]) => ({
    path,
    bytes: bytesOf(path, content, world, host.limits),
    expected: versionExpected(world, path),
  }));
  return {
    changes,
    replaces: conditions.flatMap(({ replaces = [] }) => replaces),
    needs: conditions
      .flatMap(({ needs = [] }) => needs)
      .filter(({ witness }) => !tree?.pending.files.get(witness)),
    thins: conditions.flatMap(({ thins = [] }) => thins),
    folders,
    optimizes: conditions.flatMap(({ optimizes = [] }) => optimizes),
  };
}
