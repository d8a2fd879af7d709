import type { Host } from '../../lib/xquery/context/host.ts';
import { Run } from '../../lib/xquery/context/run.ts';
import { compile, standardCatalogue } from '../../lib/xquery/index.ts';
import { serializeToBytes } from '../../lib/xquery/serialize/serialize.ts';
import { rootOf, type XNode } from '../../lib/xquery/tree/node.ts';
import { decodeSnapshot } from '../../lib/xquery/tree/snapshot.ts';
import { parseXml } from '../../lib/xquery/xml/parse.ts';
import { serve } from './serve.ts';

const OUTPUT = { method: 'xml', indent: 'no', 'omit-xml-declaration': 'yes' };

function hostOf(documents: readonly XNode[]): Host {
  return {
    document: () => undefined,
    resource: () => undefined,
    collection: () => documents,
    uriCollection: () => undefined,
    trace: (message) => console.error(message),
  };
}

await serve<XNode>({
  parse(bytes, reread) {
    const tree = decodeSnapshot(bytes);
    return tree ? rootOf(tree) : parseXml(bytes, { reread });
  },
  evaluate(text, documents) {
    const query = compile(text, { catalogue: standardCatalogue });
    const value = query.evaluate({ run: new Run(hostOf(documents)), contextItem: documents[0] });
    return serializeToBytes(value, OUTPUT).bytes;
  },
});
