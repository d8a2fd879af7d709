import { type Document, DOMImplementation, DOMParser, type Node } from '@xmldom/xmldom';
import type { JsonItem, SimpleItem } from '../contract/items.ts';

/**
 * An item as JavaScript has it. A decimal, like a date or any other atomic value without an exact
 * counterpart, is its string. An integer past 2^53 is a bigint. A map's value or an array's member
 * is the item itself if there is exactly one, and otherwise an array of items.
 */
export type Value = string | number | bigint | boolean | Node | Map<Value, Value> | Value[];

const INTEGER_TYPE =
  /^xs:(integer|long|int|short|byte|unsigned\w+|(non)?(positive|negative)Integer)$/i;
const XMLNS = 'http://www.w3.org/2000/xmlns/';

function emptyDocument(): Document {
  return new DOMImplementation().createDocument(null, '');
}

function parseContent(xml: string): Node[] {
  // Line ends were normalized when the XML was first read; those that remain are content.
  const parser = new DOMParser({ normalizeLineEndings: (text) => text, onError: () => {} });
  const wrapper = parser.parseFromString(`<content>${xml}</content>`, 'text/xml').documentElement!;
  const children = Array.from(wrapper.childNodes);
  for (const child of children.toReversed()) wrapper.removeChild(child);
  return children;
}

/** XQuery's documents may hold text or several elements, which the DOM allows a fragment alone. */
function toDocument(xml: string): Node {
  const document = emptyDocument();
  const children = parseContent(xml);
  const isWellFormed =
    children.filter((child) => child.nodeType === child.ELEMENT_NODE).length <= 1 &&
    children.every((child) => child.nodeType !== child.TEXT_NODE);
  const parent = isWellFormed ? document : document.createDocumentFragment();
  for (const child of children) parent.appendChild(document.importNode(child, true));
  return parent;
}

function toAttribute(namespace: string | undefined, name: string, value: string): Node {
  const attribute = emptyDocument().createAttributeNS(namespace || null, name);
  attribute.value = attribute.nodeValue = value;
  return attribute;
}

function toSimpleValue({ type, value, name, namespace }: SimpleItem): Value {
  switch (type) {
    case 'document-node()':
      return toDocument(value);
    case 'element()':
    case 'comment()':
    case 'processing-instruction()':
      return parseContent(value)[0];
    case 'text()':
      return emptyDocument().createTextNode(value);
    case 'attribute()':
      return toAttribute(namespace, name ?? '', value);
    case 'namespace-node()':
      return toAttribute(XMLNS, name ? `xmlns:${name}` : 'xmlns', value);
    case 'xs:boolean':
      return value === 'true';
    case 'xs:double':
    case 'xs:float':
      return Number(value.replace('INF', 'Infinity'));
    default:
      if (!INTEGER_TYPE.test(type)) return value;
      return Number.isSafeInteger(Number(value)) ? Number(value) : BigInt(value);
  }
}

function toMember(items: readonly JsonItem[]): Value {
  return items.length === 1 ? toValue(items[0]) : items.map(toValue);
}

export function toValue(item: JsonItem): Value {
  if ('members' in item) return item.members.map(toMember);
  if (!('entries' in item)) return toSimpleValue(item);
  return new Map(item.entries.map(({ key, value }) => [toValue(key), toMember(value)]));
}
