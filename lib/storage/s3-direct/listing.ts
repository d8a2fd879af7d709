import type { Listing } from '../s3-reads.ts';

const ENTITIES: Record<string, string | undefined> = {
  '&amp;': '&',
  '&lt;': '<',
  '&gt;': '>',
  '&quot;': '"',
  '&apos;': "'",
};

/** One whole element, with none of the markup that S3 never writes, such as comments or CDATA. */
const PLAIN_LISTING =
  /^(<\?xml [^>]*>)?\s*<ListBucketResult[ >](?!.*<[!?]).*<\/ListBucketResult>\s*$/s;

function resolve(reference: string): string {
  const number = /^&#(x[\da-fA-F]+|\d+);$/.exec(reference)?.[1];
  const text = number ? String.fromCodePoint(Number(`0${number}`)) : ENTITIES[reference];
  if (text === undefined) throw new SyntaxError('A listing has an unknown reference.');
  return text;
}

function field(xml: string, name: string): string | undefined {
  const start = xml.indexOf(`<${name}>`);
  if (start < 0) return undefined;
  const text = xml.slice(start + name.length + 2, xml.indexOf('<', start + 1));
  return text.replace(/&[^;]*;?/g, resolve);
}

function required(xml: string, name: string): string {
  const text = field(xml, name);
  if (!text) throw new SyntaxError(`A listing lacks ${name}.`);
  return text;
}

/** Reads the answer to ListObjectsV2 as S3 writes it, and throws at any other form. */
export function parseListing(xml: string): Listing {
  if (!PLAIN_LISTING.test(xml) || /<(\w+:|Contents[^>])/.test(xml))
    throw new SyntaxError('A listing has an unusual form.');
  return {
    IsTruncated: required(xml, 'IsTruncated') === 'true',
    NextContinuationToken: field(xml, 'NextContinuationToken'),
    Contents: xml
      .split('<Contents>')
      .slice(1)
      .map((entry) => ({
        Key: required(entry, 'Key'),
        Size: Number(required(entry, 'Size')),
        ETag: required(entry, 'ETag'),
        LastModified: new Date(required(entry, 'LastModified')),
      })),
  };
}
