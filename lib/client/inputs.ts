import type { InputValue, JsonItem, SimpleItem } from '../contract/items.ts';

/** An xmldom node, described by its shape so that any copy of that package will do. */
export interface XmlNode {
  readonly nodeType: number;
  readonly nodeName: string;
  readonly nodeValue: string | null;
  readonly namespaceURI?: string | null;
  toString(): string;
}

/** What can be bound to a variable. An array is a sequence. */
export type Input =
  | InputValue
  | XmlNode
  | bigint
  | Date
  | Uint8Array
  | ReadonlyMap<string | number | bigint | boolean, Input>
  | readonly Input[];

export interface Inputs {
  /** External variables, by name. */
  bindings?: Record<string, Input>;
  /** The context item. */
  context?: Input;
}

const ATTRIBUTE_NODE = 2;
const SERIALIZED_KINDS: Partial<Record<number, string>> = {
  1: 'element()',
  7: 'processing-instruction()',
  8: 'comment()',
  9: 'document-node()',
};
const TEXT_KINDS = new Set([3, 4]);

export function isXmlNode(value: unknown): value is XmlNode {
  return typeof (value as Partial<XmlNode> | null)?.nodeType === 'number';
}

function encodeNode(node: XmlNode): SimpleItem {
  const type = SERIALIZED_KINDS[node.nodeType];
  if (type) return { type, value: node.toString() };
  const value = node.nodeValue ?? '';
  if (TEXT_KINDS.has(node.nodeType)) return { type: 'text()', value };
  if (node.nodeType !== ATTRIBUTE_NODE) {
    throw new TypeError(`XQuery has no node of the kind of ${node.nodeName}.`);
  }
  const namespace = node.namespaceURI ?? undefined;
  return { type: 'attribute()', name: node.nodeName, namespace, value };
}

function encodeNumber(value: number): SimpleItem {
  if (Number.isSafeInteger(value)) return { type: 'xs:integer', value: String(value) };
  return { type: 'xs:double', value: String(value).replace('Infinity', 'INF') };
}

function base64(bytes: Uint8Array): string {
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

/** Inside a map, values are items in full: the shorthands hold at the top alone. */
function encodeItems(input: Input): JsonItem[] {
  const encoded = encodeInput(input);
  if (encoded === null) return [];
  if (Array.isArray(encoded)) return encoded.flatMap(encodeItems);
  if (typeof encoded === 'number') return [encodeNumber(encoded)];
  if (typeof encoded === 'object') return [encoded as JsonItem];
  return [{ type: `xs:${typeof encoded}`, value: String(encoded) }];
}

function encodeInput(input: Input): InputValue {
  if (typeof input === 'bigint') return { type: 'xs:integer', value: String(input) };
  if (typeof input === 'number')
    return Math.abs(input) <= Number.MAX_SAFE_INTEGER ? input : encodeNumber(input);
  if (input === null || typeof input !== 'object') return input;
  if (Array.isArray(input)) return input.map(encodeInput);
  if (input instanceof Date) return { type: 'xs:dateTime', value: input.toISOString() };
  if (input instanceof Uint8Array) return { type: 'xs:base64Binary', value: base64(input) };
  if (input instanceof Map) {
    const entries = Array.from(input as Map<Input, Input>, ([key, value]) => ({
      key: encodeItems(key)[0] as SimpleItem,
      value: encodeItems(value),
    }));
    return { type: 'map(*)', entries };
  }
  return isXmlNode(input) ? encodeNode(input) : (input as InputValue);
}

/** The inputs as the API takes them. */
export function encodeInputs({ bindings, context }: Inputs): {
  bindings?: Record<string, InputValue>;
  context?: InputValue;
} {
  return {
    bindings:
      bindings &&
      Object.fromEntries(
        Object.entries(bindings).map(([name, value]) => [name, encodeInput(value)]),
      ),
    context: context === undefined ? undefined : encodeInput(context),
  };
}

/** The stored document at `path`, as a binding or as the context item. */
export function file(path: string): InputValue {
  return { type: 'file', value: path };
}

/** JSON data as maps and arrays, as `fn:parse-json` gives it. */
export function json(value: unknown): InputValue {
  return { type: 'json', value };
}
