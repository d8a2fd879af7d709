/** Reads XML as the service serializes it: well-formed, without a DOCTYPE, and never as a DOM. */

export interface Markup {
  /** Undefined for text, comments and processing instructions. */
  name?: string;
  /** The start tag of an element, and the whole of anything else. */
  head: string;
  children: Markup[];
  source: string;
}

const TOKEN = /<!--[^]*?-->|<\?[^]*?\?>|<(?:[^>"']|"[^"]*"|'[^']*')*>|[^<]+/g;
const ATTRIBUTE = /([^\s=]+)=(?:"([^"]*)"|'([^']*)')/g;
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };
const MAX_INDENT = 60;

export function readMarkup(xml: string): Markup[] {
  const top: Markup[] = [];
  const open: { element: Markup; start: number }[] = [];
  for (const { 0: head, index } of xml.matchAll(TOKEN)) {
    if (head.startsWith('</')) {
      const closed = open.pop();
      if (closed) closed.element.source = xml.slice(closed.start, index + head.length);
      continue;
    }
    const node = { name: /^<([^\s!?/>]+)/.exec(head)?.[1], head, children: [], source: head };
    (open.at(-1)?.element.children ?? top).push(node);
    if (node.name && !head.endsWith('/>')) open.push({ element: node, start: index });
  }
  return top;
}

function unescape(text: string): string {
  return text.replace(/&(#?)(\w+);/g, (_, isNumber, name: string) =>
    isNumber ? String.fromCodePoint(Number(`0${name}`)) : ENTITIES[name],
  );
}

export function attributesOf({ head }: Markup): [name: string, value: string][] {
  return Array.from(head.matchAll(ATTRIBUTE))
    .filter(([, name]) => !/^xmlns(:|$)/.test(name))
    .map(([, name, double, single]) => [name, unescape(double ?? single)]);
}

export function elementsOf({ children }: Markup): Markup[] {
  return children.filter(({ name }) => name);
}

export function textOf({ source }: Markup): string {
  return unescape((source.match(TOKEN) ?? []).filter((token) => token[0] !== '<').join(''));
}

function isText({ head }: Markup): boolean {
  return head[0] !== '<';
}

/** Puts each element on a line of its own, except where white space could be content. */
export function indent(xml: string): string {
  const lines: string[] = [];
  const write = (node: Markup, depth: number): void => {
    const margin = '  '.repeat(depth);
    const children = node.children.filter((child) => !isText(child) || child.head.trim() !== '');
    const keepsSpace = children.some(isText) || node.head.includes('xml:space="preserve"');
    if (children.length === 0 || keepsSpace || depth === MAX_INDENT) {
      lines.push(margin + node.source);
      return;
    }
    lines.push(margin + node.head);
    for (const child of children) write(child, depth + 1);
    lines.push(`${margin}</${node.name}>`);
  };
  for (const node of readMarkup(xml)) write(node, 0);
  return lines.join('\n');
}
