import { indent } from '../../client/markup.ts';
import { toJson } from '../../client/plain-json.ts';
import type { JsonItem } from '../../contract/items.ts';

export function isTree({ type }: JsonItem): boolean {
  return type === 'element()' || type === 'document-node()';
}

export function toText(item: JsonItem): string {
  if (!('value' in item)) return toJson([item]);
  if (isTree(item)) return indent(item.value);
  return item.type === 'attribute()' ? `${item.name}="${item.value}"` : item.value;
}
