import { DOMParser, type Element, type Node } from '@xmldom/xmldom';

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const XML_DECLARATION = /^\s*<\?xml\s[^>]*\?>\s*/;

/** A parser other than ours, so that a fault of the engine cannot hide on both sides. */
const parser = new DOMParser({
  normalizeLineEndings: (text) => text.replace(/\r\n?/g, '\n'),
  onError(level, message) {
    if (level !== 'warning') throw new Error(message);
  },
});

function nameOf(node: Node, ignorePrefixes: boolean): string {
  return `{${node.namespaceURI ?? ''}}${ignorePrefixes ? node.localName : node.nodeName}`;
}

/** Names, attributes in order, and the namespace declarations that change anything. */
function canonicalElement(element: Element, ignorePrefixes: boolean): string {
  const attributes = Array.from(element.attributes)
    .filter(({ namespaceURI, prefix, localName, value }) => {
      if (namespaceURI !== XMLNS) return true;
      const inherited = element.parentNode?.lookupNamespaceURI(prefix ? localName : '') ?? '';
      return !ignorePrefixes && localName !== 'xml' && inherited !== value;
    })
    .map((each) => ` ${nameOf(each, ignorePrefixes)}=${JSON.stringify(each.value)}`);
  const content = Array.from(element.childNodes, (child) => canonical(child, ignorePrefixes));
  return `<${nameOf(element, ignorePrefixes)}${attributes.sort().join('')}>${content.join('')}</>`;
}

function canonical(node: Node, ignorePrefixes: boolean): string {
  const value = node.nodeValue ?? '';
  switch (node.nodeType) {
    case node.ELEMENT_NODE:
      return canonicalElement(node as Element, ignorePrefixes);
    case node.COMMENT_NODE:
      return `<!--${value}-->`;
    case node.PROCESSING_INSTRUCTION_NODE:
      return `<?${node.nodeName} ${value}?>`;
    default:
      return value.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  }
}

export interface Comparison {
  ignorePrefixes?: boolean;
  /** In a document, unlike a fragment, whitespace outside the elements is not content. */
  asDocument?: boolean;
}

function canonicalFragment(
  xml: string,
  { ignorePrefixes = false, asDocument }: Comparison,
): string {
  const wrapped = `<fragment>${xml.replace(XML_DECLARATION, '')}</fragment>`;
  const nodes = parser.parseFromString(wrapped, 'text/xml').documentElement?.childNodes ?? [];
  const parts = Array.from(nodes, (node) => canonical(node, ignorePrefixes));
  return parts.filter((part) => !asDocument || part.trim() !== '').join('');
}

/** Whether two fragments have the same canonical form. */
export function isSameXml(actual: string, expected: string, comparison: Comparison): boolean {
  if (actual === expected) return true;
  return canonicalFragment(actual, comparison) === canonicalFragment(expected, comparison);
}
