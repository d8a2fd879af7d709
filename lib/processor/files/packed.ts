/** Files that hold documents in packed form. gzip is left to the parser, and can be written too. */
import { isDocumentPath } from '../../contract/paths.ts';
import { InputError } from '../../xquery/parsing.ts';
import { quote } from '../../xquery/values.ts';
import { Archive, isBzip2, isZip } from '../archives/archive.ts';

export { hasNoExtension, isArchivePath, isDocumentPath, mayBeXml } from '../../contract/paths.ts';

/** The document in bzip2 data, or the only one of a ZIP. Undefined for all other bytes. */
export function unpackedDocument(
  bytes: Uint8Array,
  maxBytes: number,
  label: string,
): Uint8Array | undefined {
  if (!isZip(bytes) && !isBzip2(bytes)) return undefined;
  const origin = { code: 'FODC0002', label };
  const archive = new Archive(bytes, maxBytes, origin);
  const { files, format } = archive;
  const documents = files.length === 1 ? files : files.filter(({ name }) => isDocumentPath(name));
  if (documents.length === 1) return archive.read(documents[0]);
  const kind = `It is a ${format.toUpperCase()} archive`;
  if (documents.length === 0) throw new InputError(origin, `${kind} without an XML document.`);
  const advice = `Read them with collection(), or add the name of one to the path, such as ${quote(`/${documents[0].name}`)}.`;
  throw new InputError(origin, `${kind} of ${documents.length} documents. ${advice}`);
}
