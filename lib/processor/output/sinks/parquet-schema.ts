import type { SchemaElement } from 'hyparquet-writer';
import type { Column, ColumnType } from '../../../contract/exports.ts';

/** Enough for 38 digits. */
export const DECIMAL_BYTES = 16;

type Description = Omit<SchemaElement, 'name'>;

function scalar(type: Exclude<ColumnType, { kind: 'list' | 'struct' }>): Description {
  if (type.kind === 'decimal') {
    const { precision, scale } = type;
    return {
      type: 'FIXED_LEN_BYTE_ARRAY',
      type_length: DECIMAL_BYTES,
      converted_type: 'DECIMAL',
      logical_type: { type: 'DECIMAL', precision, scale },
      precision,
      scale,
    };
  }
  return SCALARS[type.kind];
}

const SCALARS = {
  string: { type: 'BYTE_ARRAY', converted_type: 'UTF8', logical_type: { type: 'STRING' } },
  binary: { type: 'BYTE_ARRAY' },
  boolean: { type: 'BOOLEAN' },
  integer: { type: 'INT64' },
  float: { type: 'FLOAT' },
  double: { type: 'DOUBLE' },
  date: { type: 'INT32', converted_type: 'DATE', logical_type: { type: 'DATE' } },
  timestamp: {
    type: 'INT64',
    converted_type: 'TIMESTAMP_MICROS',
    logical_type: { type: 'TIMESTAMP', isAdjustedToUTC: true, unit: 'MICROS' },
  },
} satisfies Record<string, Description>;

function elementsOf({ name, type }: Column): SchemaElement[] {
  const optional = { name, repetition_type: 'OPTIONAL' } as const;
  if (type.kind === 'struct')
    return [{ ...optional, num_children: type.fields.length }, ...type.fields.flatMap(elementsOf)];
  if (type.kind !== 'list') return [{ ...optional, ...scalar(type) }];
  return [
    { ...optional, converted_type: 'LIST', logical_type: { type: 'LIST' }, num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    ...elementsOf({ name: 'element', type: type.member }),
  ];
}

/** As a file's footer has it. Everything may be null. */
export function parquetSchema(columns: readonly Column[]): SchemaElement[] {
  return [{ name: 'root', num_children: columns.length }, ...columns.flatMap(elementsOf)];
}

/** Our values are in their stored form already, and the library converts only annotated ones. */
export function withoutAnnotations(schema: readonly SchemaElement[]): SchemaElement[] {
  return schema.map((element) =>
    element.type ? { ...element, converted_type: undefined, logical_type: undefined } : element,
  );
}

export function hasDecimals(type: ColumnType): boolean {
  if (type.kind === 'list') return hasDecimals(type.member);
  if (type.kind === 'struct') return type.fields.some((field) => hasDecimals(field.type));
  return type.kind === 'decimal';
}
