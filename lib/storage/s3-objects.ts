/** The name of the object's metadata. An ETag comes from the content, so equal writes share one. */
export const WRITE_ID = 'xqless-write';

export function unquote(etag = ''): string {
  return etag.replaceAll('"', '');
}
