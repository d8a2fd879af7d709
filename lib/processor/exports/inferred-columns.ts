/** Writes columns for the fields of a sample, as expressions that can be edited. */
import type { SampledField, SampledFields } from '../../contract/exports.ts';
import { type Namespaces, NS } from '../../xquery/values.ts';
import { hasChildren } from './survey.ts';

export type NamedExpression = [name: string, expression: string];

export interface InferredColumns {
  columns: NamedExpression[];
  /** Those that were given, and those that the columns need. */
  namespaces: Record<string, string>;
  /** The names of the elements whose markup is lost. */
  flattened: string[];
}

/** Athena takes 255 characters. The rest is room for a number. */
const LONGEST_NAME = 240;

/** In lower-case letters, digits and underscores, with a letter first. */
function columnName(parts: readonly string[]): string {
  const name = parts
    .join('_')
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/([a-z\d])([A-Z])|([A-Z])(?=[A-Z][a-z]{2})/g, '$1$3_$2')
    .toLowerCase()
    .replace(/[^a-z\d]+/g, '_')
    .replace(/^_|_$/g, '')
    .slice(0, LONGEST_NAME);
  return /^[a-z]/.test(name) ? name : `field_${name}`.replace(/_$/, '');
}

function withUniqueNames(columns: readonly NamedExpression[]): NamedExpression[] {
  const natural = new Set(columns.map(([name]) => name));
  const taken = new Set<string>();
  return columns.map(([name, expression]) => {
    let unique = name;
    for (let number = 2; taken.has(unique) || (unique !== name && natural.has(unique)); number++)
      unique = `${name}_${number}`;
    taken.add(unique);
    return [unique, expression];
  });
}

function below(path: string, step: string): string {
  return path === '.' ? step : `${path}/${step}`;
}

/** An empty element or attribute gives null. */
function valueAt(path: string, { type = 'string' }: SampledField): string {
  return `xs:${type}(${path}[${type === 'string' ? 'string' : 'normalize-space'}()])`;
}

class ColumnWriter {
  readonly namespaces: Map<string, string>;
  readonly flattened = new Set<string>();
  readonly #reserved: Namespaces;

  constructor(given: Record<string, string>, reserved: Namespaces) {
    this.namespaces = new Map(Object.entries(given));
    this.#reserved = reserved;
  }

  /** The columns of a field that stands at `path` once at most. */
  columns(field: SampledField, path: string, names: readonly string[]): NamedExpression[] {
    const isMixed = field.type !== undefined && hasChildren(field);
    if (isMixed) this.flattened.add(field.local);
    const inner = field.fields
      .filter(({ isAttribute }) => isAttribute || !isMixed)
      .flatMap((child): NamedExpression[] => {
        const [at, named] = [below(path, this.step(child)), [...names, child.local]];
        return child.repeats
          ? [[columnName(named), this.#list(child, at)]]
          : this.columns(child, at, named);
      });
    if (field.type === undefined && field.fields.length > 0) return inner;
    return [[columnName(names.length > 0 ? names : [field.local]), valueAt(path, field)], ...inner];
  }

  step({ uri, local, prefix, isAttribute }: SampledField): string {
    const implied = isAttribute ? '' : (this.namespaces.get('') ?? '');
    const qualifier = uri === implied ? '' : uri === '' ? 'Q{}' : `${this.#prefixOf(uri, prefix)}:`;
    return `${isAttribute ? '@' : ''}${qualifier}${local}`;
  }

  #list(field: SampledField, path: string): string {
    const entries = withUniqueNames(this.columns(field, '.', []));
    const isPlain = entries.length === 1 && (field.type !== undefined || field.fields.length === 0);
    const pairs = entries.map(([name, expression]) => `'${name}': ${expression}`);
    return `array { ${path} ! ${isPlain ? entries[0][1] : `map { ${pairs.join(', ')} }`} }`;
  }

  #prefixOf(uri: string, written: string | undefined): string {
    if (uri === NS.xml) return 'xml';
    for (const [prefix, bound] of this.namespaces) if (prefix && bound === uri) return prefix;
    const wanted = written || 'ns';
    const isTaken = (prefix: string): boolean =>
      this.namespaces.has(prefix) || (this.#reserved.get(prefix) ?? uri) !== uri;
    let prefix = wanted;
    for (let number = 2; isTaken(prefix); number++) prefix = `${wanted}${number}`;
    this.namespaces.set(prefix, uri);
    return prefix;
  }
}

/** `reserved` are the prefixes that every query has. */
export function columnsFor(
  { record, ancestors }: SampledFields,
  given: Record<string, string>,
  reserved: Namespaces,
): InferredColumns {
  const writer = new ColumnWriter(given, reserved);
  const own = writer.columns(record, '.', []);
  const inherited = ancestors
    .filter(({ fields }) => fields.length > 0)
    .flatMap((ancestor) => {
      const path = `ancestor::${writer.step(ancestor)}[${ancestor.nearness}]`;
      return writer.columns(ancestor, path, [ancestor.local]);
    });
  return {
    columns: withUniqueNames([...own, ...inherited]),
    namespaces: Object.fromEntries(writer.namespaces),
    flattened: [...writer.flattened],
  };
}

/** For CSV, where a cell takes one value. */
export function withListsAsJson(columns: readonly NamedExpression[]): NamedExpression[] {
  return columns.map(([name, text]) => [
    name,
    text.startsWith('array {') ? `serialize(${text}, map { 'method': 'json' })` : text,
  ]);
}
