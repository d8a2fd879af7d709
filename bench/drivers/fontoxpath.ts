import { type Document, DOMParser, Node, XMLSerializer } from '@xmldom/xmldom';
import fontoxpath from 'fontoxpath';
import { serve } from './serve.ts';

const { evaluateXPath } = fontoxpath;

function write(item: unknown): string {
  return item instanceof Node ? new XMLSerializer().serializeToString(item) : String(item);
}

await serve<Document>({
  parse: (bytes) => new DOMParser().parseFromString(bytes.toString(), 'text/xml'),
  evaluate(query, [document]) {
    const options = { language: evaluateXPath.XQUERY_3_1_LANGUAGE, disableCache: true };
    const items = evaluateXPath(query, document, null, {}, evaluateXPath.ALL_RESULTS_TYPE, options);
    return Buffer.from(items.map(write).join(' '));
  },
});
