/** Learns which fields rows have, and of which types their values are. */
import type { SampledField, SampledFields, TextType } from '../../contract/exports.ts';
import { badRequest } from '../../contract/problem.ts';
import { trimWhitespace } from '../../xquery/text.ts';
import { ATTRIBUTE, DOCUMENT, ELEMENT, TEXT, type Tree, XNode } from '../../xquery/trees.ts';
import { castable, type Item, XS } from '../../xquery/values.ts';

/** Narrowest first. A cast must lose nothing, so `007`, `+49` and long runs of digits are text. */
const PATTERNS: Record<Exclude<TextType, 'string'>, RegExp> = {
  integer: /^(?:0|-?[1-9]\d{0,14})$/,
  decimal: /^-?(?:0|[1-9]\d{0,14})(?:\.\d{1,18})?$/,
  boolean: /^(?:true|false)$/,
  date: /^\d{4}-\d\d-\d\d$/,
  dateTime: /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,6})?(?:Z|[+-]\d\d:\d\d)?$/,
};
const TYPES = Object.keys(PATTERNS) as (keyof typeof PATTERNS)[];

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const NOT_DATA = ['nil', 'schemaLocation', 'noNamespaceSchemaLocation'];
const MOST_FIELDS = 2000;
const MOST_DEPTH = 30;

function typeOfText(text: string): TextType {
  return TYPES.find((type) => PATTERNS[type].test(text) && castable(text, XS[type])) ?? 'string';
}

function widened(known: TextType | undefined, found: TextType): TextType {
  if (known === undefined) return found;
  return known === 'integer' && found === 'decimal' ? found : 'string';
}

function isBlank({ text, textAt }: Tree, row: number, end: number): boolean {
  for (let at = textAt[row], last = textAt[end]; at < last; at++)
    if (text.charCodeAt(at) > 0x20) return false;
  return true;
}

export function hasChildren({ fields }: SampledField): boolean {
  return fields.some(({ isAttribute }) => !isAttribute);
}

/** A field, with what makes it quick to recognise. */
class Tracker {
  readonly field: SampledField;
  /** By a row's tag. Null is an attribute that holds no data. */
  readonly byTag = new Map<number, Tracker | null>();
  readonly byField = new Map<SampledField, Tracker>();
  /** The visit of its parent in which it was last seen. */
  seenIn = 0;
  occurrences = 0;
  hasChildren: boolean;

  constructor(field: SampledField) {
    this.field = field;
    this.hasChildren = hasChildren(field);
  }
}

export class Survey {
  readonly sampled: SampledFields;
  readonly #record: Tracker;
  readonly #ancestors = new Map<string, Tracker>();
  #visits = 0;
  #added = 0;
  #hasLearnt = false;

  /** It goes on from a copy of `known`. */
  constructor(known?: SampledFields) {
    this.sampled = known
      ? structuredClone(known)
      : { record: { uri: '', local: '', fields: [] }, ancestors: [] };
    this.#record = new Tracker(this.sampled.record);
  }

  /** Gives whether the row has anything that the earlier ones did not. */
  add(item: Item): boolean {
    if (!(item instanceof XNode) || (item.kind !== ELEMENT && item.kind !== DOCUMENT))
      throw badRequest('Columns are inferred only where the rows are elements. Give "columns".');
    const { tree, row } = item;
    this.#hasLearnt = false;
    this.sampled.record.local ||= item.name.local;
    this.#visit(this.#record, tree, row, 0);
    for (let above = tree.parent(row); above >= 0; above = tree.parent(above)) {
      const end = tree.firstChild(above);
      if (end === above + 1) continue;
      const tracker = this.#ancestor(tree, above, row);
      for (let next = above + 1; next < end; next++) this.#visitAttribute(tracker, tree, next);
    }
    return this.#hasLearnt;
  }

  /** The elements that are always empty and sometimes absent, so that being there is their meaning. */
  markers(): SampledField[] {
    const below = (parent: Tracker): SampledField[] =>
      // Within text, they are markup.
      (parent.field.type ? [] : [...parent.byField.values()]).flatMap((child) => {
        const { isAttribute, repeats, type, fields } = child.field;
        const isEmpty = !isAttribute && !repeats && !type && fields.length === 0;
        return isEmpty && child.occurrences < parent.occurrences ? [child.field] : below(child);
      });
    return below(this.#record);
  }

  #ancestor(tree: Tree, ancestor: number, record: number): Tracker {
    const name = tree.name(ancestor);
    let nearness = 1;
    for (let row = tree.parent(record); row !== ancestor; row = tree.parent(row))
      if (tree.name(row).equals(name)) nearness++;
    const key = `${tree.tags[ancestor]} ${nearness}`;
    let tracker = this.#ancestors.get(key);
    if (tracker) return tracker;
    const { ancestors } = this.sampled;
    const { uri, local, prefix } = name;
    const known = ancestors.find(
      (each) => each.uri === uri && each.local === local && each.nearness === nearness,
    );
    tracker = new Tracker(known ?? { uri, local, prefix, nearness, fields: [] });
    if (!known) ancestors.push(tracker.field);
    this.#ancestors.set(key, tracker);
    return tracker;
  }

  #visit(tracker: Tracker, tree: Tree, element: number, depth: number): void {
    const { field } = tracker;
    const end = tree.end(element);
    const visit = ++this.#visits;
    tracker.occurrences++;
    let row = element + 1;
    for (; row < end && tree.kind(row) >= ATTRIBUTE; row++)
      this.#visitAttribute(tracker, tree, row);
    // Text with markup in it is one value.
    if (tracker.hasChildren && field.type) return;
    let hasText = false;
    for (; row < end; row = tree.end(row)) {
      const kind = tree.kind(row);
      if (kind === TEXT) hasText ||= !isBlank(tree, row, row + 1);
      if (kind !== ELEMENT) continue;
      const child = this.#child(tracker, tree, row);
      if (!child) continue;
      if (depth === MOST_DEPTH) throw tooVaried(`are nested more than ${MOST_DEPTH} deep`);
      if (child.seenIn === visit && !child.field.repeats)
        this.#hasLearnt = child.field.repeats = true;
      child.seenIn = visit;
      this.#visit(child, tree, row, depth + 1);
    }
    if (tracker.hasChildren && (hasText || field.type)) {
      field.type = 'string';
      this.#hasLearnt = true;
    } else if (hasText) this.#noteValue(field, tree, element);
  }

  #visitAttribute(parent: Tracker, tree: Tree, row: number): void {
    const tracker = tree.kind(row) === ATTRIBUTE && this.#child(parent, tree, row);
    if (tracker) this.#noteValue(tracker.field, tree, row);
  }

  #noteValue(field: SampledField, tree: Tree, row: number): void {
    const { type } = field;
    if (type === 'string') return;
    const written = tree.stringValue(row);
    if (type && PATTERNS[type].test(written) && !type.startsWith('date')) return;
    const text = trimWhitespace(written);
    if (text === '' || (type && PATTERNS[type].test(text) && isInCalendar(type, text))) return;
    field.type = widened(type, typeOfText(text));
    this.#hasLearnt = true;
  }

  #child(parent: Tracker, tree: Tree, row: number): Tracker | null {
    const known = parent.byTag.get(tree.tags[row]);
    if (known !== undefined) return known;
    const { uri, local, prefix } = tree.name(row);
    const isAttribute = tree.kind(row) === ATTRIBUTE || undefined;
    let tracker: Tracker | null = null;
    if (!isAttribute || uri !== XSI || !NOT_DATA.includes(local)) {
      const field =
        parent.field.fields.find(
          (each) => each.uri === uri && each.local === local && each.isAttribute === isAttribute,
        ) ?? this.#addField(parent, { uri, local, prefix, isAttribute, fields: [] });
      tracker = parent.byField.get(field) ?? new Tracker(field);
      parent.byField.set(field, tracker);
    }
    parent.byTag.set(tree.tags[row], tracker);
    return tracker;
  }

  #addField(parent: Tracker, field: SampledField): SampledField {
    if (++this.#added > MOST_FIELDS) throw tooVaried(`have more than ${MOST_FIELDS} fields`);
    parent.field.fields.push(field);
    parent.hasChildren ||= !field.isAttribute;
    this.#hasLearnt = true;
    return field;
  }
}

/** Most dates are plainly valid, which saves parsing them twice. */
const PLAIN_DATE =
  /^[1-9]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])(?:$|T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?Z?$)/;

function isInCalendar(type: TextType, text: string): boolean {
  return !type.startsWith('date') || PLAIN_DATE.test(text) || castable(text, XS[type]);
}

function tooVaried(fault: string): Error {
  return badRequest(`The records ${fault}, so columns cannot be inferred. Give "columns".`);
}
