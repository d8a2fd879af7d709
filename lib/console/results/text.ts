import { indent } from '../../client/markup.ts';
import { toJson } from '../../client/plain-json.ts';
import type { JsonItem } from '../../contract/items.ts';

const MAX_INDENTED_ITEMS = 10_000;
const MAX_INDENTED_LENGTH = 5_000_000;

export function isTree({ type }: JsonItem): boolean {
  return type === 'element()' || type === 'document-node()';
}

export function toText(item: JsonItem): string {
  if (!('value' in item)) return toJson([item]);
  return item.type === 'attribute()' ? `${item.name}="${item.value}"` : item.value;
}

/** One item after another, indented while that is quick. */
export function toReadableText(items: readonly JsonItem[]): string {
  const texts = items.map(toText);
  const length = texts.reduce((sum, text) => sum + text.length, 0);
  if (items.length > MAX_INDENTED_ITEMS || length > MAX_INDENTED_LENGTH) return texts.join('\n');
  return texts.map((text, index) => (isTree(items[index]) ? indent(text) : text)).join('\n');
}
