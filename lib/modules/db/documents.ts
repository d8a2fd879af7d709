import { pathOfUri, uriOfPath } from '../../contract/paths.ts';
import { notADocument } from '../../contract/warnings.ts';
import { isDocumentPath } from '../../processor/files/packed.ts';
import { type Session, sessionOf } from '../../processor/queries/session.ts';
import { InputError } from '../../xquery/parsing.ts';
import type { CallContext } from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import { eachItem, type Value } from '../../xquery/values.ts';
import { checkExists, pathIn } from './paths.ts';

/** As in BaseX, a file that is not XML is no document, so that a loop over `db:list` goes on. */
function documentsAt(session: Session, uri: string): Value | undefined {
  const { host } = session;
  try {
    return session.collection(uri);
  } catch (error) {
    const path = pathOfUri(uri) ?? '';
    const isOneFile = !path.endsWith('/') && host.existing([path]).length > 0;
    if (!(error instanceof InputError) || !isOneFile) throw error;
    host.warn(notADocument(path, error.reason));
    return null;
  }
}

/** The documents of a database, or those at a path in it, in the order of their paths. */
export function open(context: CallContext, database: string, given?: string | null): Value {
  const session = sessionOf(context);
  const path = pathIn(database, given ?? '');
  const isFile = path !== database && isDocumentPath(path);
  const document = isFile ? session.document(uriOfPath(path)) : undefined;
  if (document) return document;
  const uri = uriOfPath(path === database ? `${path}/` : path);
  const documents = documentsAt(session, uri);
  if (documents === undefined) checkExists(session.host, database);
  return documents ?? null;
}

/** One by one, so that those of a large database need not be in memory together. */
export function eachDocument(documents: Value): Iterable<XNode> {
  // A collection of stored files holds nothing but documents.
  return eachItem(documents) as Iterable<XNode>;
}
