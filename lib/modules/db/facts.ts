import type { IndexOptions } from '../../contract/indexes.ts';
import { xmlText } from '../../contract/xml-text.ts';
import { nameId, TreeBuilder, type XNode } from '../../xquery/trees.ts';
import { Double, XMap } from '../../xquery/values.ts';

/** Properties or options, by their names in lower case. */
export type Facts = Readonly<Record<string, string | number | boolean | Double>>;

/** BaseX's switches for indexes. A stored index has all values, and keeps itself up to date. */
export function indexSwitches(index?: IndexOptions): Facts {
  const isIndexed = index !== undefined;
  return {
    textindex: isIndexed,
    attrindex: isIndexed,
    tokenindex: isIndexed,
    ftindex: Boolean(index?.fullText),
    updindex: isIndexed,
    autooptimize: isIndexed,
  };
}

export function factsAsMap(facts: Facts): XMap {
  return new XMap(Object.keys(facts), Object.values(facts));
}

export function factsAsXml(root: string, groups: Readonly<Record<string, Facts>>): XNode {
  const builder = new TreeBuilder();
  builder.startElement(nameId('', root));
  for (const [group, facts] of Object.entries(groups)) {
    builder.startElement(nameId('', group));
    for (const [name, value] of Object.entries(facts)) {
      builder.startElement(nameId('', name));
      builder.text(xmlText(String(value instanceof Double ? value.value : value)));
      builder.end();
    }
    builder.end();
  }
  builder.end();
  return builder.finish();
}
