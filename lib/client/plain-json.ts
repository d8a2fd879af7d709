/** Items as ordinary JSON, without their types. */
import type { JsonItem } from '../contract/items.ts';

const NUMERIC_TYPE = /^xs:(decimal|double|float|long|int|short|byte|unsigned\w+|\w*integer)$/i;
const JSON_NUMBER = /^-?\d+(\.\d+)?(E-?\d+)?$/;

export function isNumber(text: string): boolean {
  return JSON_NUMBER.test(text);
}

function block(open: string, parts: string[], close: string, margin: string): string {
  if (parts.length === 0) return open + close;
  return `${open}\n${margin}  ${parts.join(`,\n${margin}  `)}\n${margin}${close}`;
}

/** Written by hand, because a number keeps every digit only as text. */
export function toJson(items: readonly JsonItem[], margin = ''): string {
  const inner = `${margin}  `;
  if (items.length === 0) return 'null';
  if (items.length > 1) {
    return block(
      '[',
      items.map((item) => toJson([item], inner)),
      ']',
      margin,
    );
  }
  const [item] = items;
  if ('members' in item) {
    return block(
      '[',
      item.members.map((member) => toJson(member, inner)),
      ']',
      margin,
    );
  }
  if ('entries' in item) {
    const entries = item.entries.map(
      ({ key, value }) => `${JSON.stringify(key.value)}: ${toJson(value, inner)}`,
    );
    return block('{', entries, '}', margin);
  }
  const isBare =
    item.type === 'xs:boolean' || (NUMERIC_TYPE.test(item.type) && isNumber(item.value));
  return isBare ? item.value : JSON.stringify(item.value);
}
