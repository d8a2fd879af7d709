import { DOMParser, XMLSerializer } from '@xmldom/xmldom';

/** Engines may escape characters and write empty elements differently. */
export function isSameAnswer(left: string, right: string): boolean {
  const rewrite = (answer: string): string =>
    new XMLSerializer().serializeToString(
      new DOMParser().parseFromString(`<answer>${answer}</answer>`, 'text/xml'),
    );
  return left === right || rewrite(left) === rewrite(right);
}
