/** The formats that have no columns: lines of text, and XML under a root element. */
import { badRequest } from '../../../contract/problem.ts';
import { xqError } from '../../../xquery/errors.ts';
import { type Parameters, serialize } from '../../../xquery/serializing.ts';
import { ATTRIBUTE, NAMESPACE, TEXT, XNode } from '../../../xquery/trees.ts';
import { describeValue, isAtomic, type Item } from '../../../xquery/values.ts';
import { cellText } from '../table.ts';
import type { Encoder } from './sink.ts';

const ROOT = 'records';

function refuseRows(): never {
  throw badRequest('Rows are written as .jsonl, .csv, .tsv or .parquet, and not as text or XML.');
}

function misfit(item: Item, format: string, advice: string): never {
  throw xqError('SENR0001', `${format} cannot hold ${describeValue(item)}. ${advice}`);
}

/** What applies to a whole file is left out of each item's parameters. */
function forItems(parameters: Parameters): Parameters {
  const isOfFile = /^(doctype-.*|standalone|byte-order-mark|item-separator)$/;
  const own = Object.entries(parameters).filter(([name]) => !isOfFile.test(name));
  return { ...Object.fromEntries(own), method: 'xml', 'omit-xml-declaration': 'yes' };
}

/** Unless the method `text` is named, elements keep their markup. */
export function textEncoder(parameters: Parameters): Encoder<string> {
  const { 'item-separator': end = '\n', method } = parameters;
  const asXml = forItems(parameters);
  return {
    row: refuseRows,
    item(item) {
      if (isAtomic(item)) return cellText(item) + end;
      if (!(item instanceof XNode))
        return misfit(item, 'Text', 'Maps and arrays go to .jsonl, .csv or .parquet.');
      const isPlain = method === 'text' || [TEXT, ATTRIBUTE, NAMESPACE].includes(item.kind);
      return (isPlain ? item.stringValue() : serialize(item, asXml)) + end;
    },
  };
}

export function xmlEncoder(parameters: Parameters): Encoder<string> {
  const asXml = forItems(parameters);
  return {
    row: refuseRows,
    item(item) {
      if (!(item instanceof XNode) || item.kind === ATTRIBUTE || item.kind === NAMESPACE)
        return misfit(item, 'A file of XML records', 'Put it into an element.');
      return `${serialize(item, asXml)}\n`;
    },
  };
}

/** What comes before and after the items of an XML file. */
export function xmlFrame(parameters: Parameters): { head: string; tail: string } {
  const unusable = Object.keys(parameters).find((name) => /^(doctype-|standalone$)/.test(name));
  if (unusable) throw badRequest(`The parameter ${unusable} does not apply to a file of records.`);
  const { version = '1.0', encoding = 'UTF-8' } = parameters;
  return {
    head: `<?xml version="${version}" encoding="${encoding}"?>\n<${ROOT}>\n`,
    tail: `</${ROOT}>\n`,
  };
}
