/** The statements that make an export's files a table in Athena. */
import { separatorNamed } from './csv.ts';
import { exportKind } from './export-kinds.ts';
import type { Column, ColumnType, ExportFormat } from './exports.ts';
import { formatOf } from './targets.ts';
import type { Warning } from './warnings.ts';

export interface AthenaSource {
  schema: readonly Column[];
  format: ExportFormat;
  /** The folder above the files and their partitions' folders, such as `s3://bucket/orders/`. */
  location: string;
  /** By default, the name of that folder. */
  table?: string;
}

export interface AthenaTable {
  /** `CREATE EXTERNAL TABLE`, followed for partitions by the statement that loads them. */
  sql: string;
  warnings: Warning[];
}

type TableKind = 'parquet' | 'jsonl' | 'csv';

/** The types that each reader takes as they are written. Others are declared as strings. */
const READS: Record<TableKind | 'folder', RegExp> = {
  parquet: /^/,
  jsonl: /^(?!timestamp|binary)/,
  // OpenCSVSerde fails on an empty field in a column of numbers.
  csv: /^string/,
  folder: /^(integer|date|boolean)/,
};

const NO = ['no', 'false', '0'];

function identifier(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function literal(text: string): string {
  // oxlint-disable-next-line no-control-regex -- they are written in octal
  const escaped = text.replace(/['\\]/g, '\\$&').replace(/[\u0000-\u001f]/g, (character) => {
    return `\\${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  });
  return `'${escaped}'`;
}

function typeName(type: ColumnType, reads: RegExp): string {
  if (!reads.test(type.kind)) return 'string';
  switch (type.kind) {
    case 'integer':
      return 'bigint';
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'list':
      return `array<${typeName(type.member, reads)}>`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${identifier(field.name)}:${typeName(field.type, reads)}`).join()}>`;
    default:
      return type.kind;
  }
}

function columnList(columns: readonly Column[], reads: RegExp): string {
  const lines = columns.map(({ name, type }) => `  ${identifier(name)} ${typeName(type, reads)}`);
  return `(\n${lines.join(',\n')}\n)`;
}

function nameFaults(columns: readonly Column[], prefix = ''): string[] {
  const seen = new Map<string, string>();
  return columns.flatMap(({ name, type }) => {
    const shown = JSON.stringify(prefix + name);
    const twin = seen.get(name.toLowerCase());
    seen.set(name.toLowerCase(), shown);
    const faults = [];
    if (twin)
      faults.push(`Athena ignores letter case, and cannot tell ${twin} from ${shown}. Rename one.`);
    if (!/^\w{1,255}$/.test(name))
      faults.push(
        `Athena may refuse the name ${shown}. Use up to 255 letters, digits and underscores.`,
      );
    let inner = type;
    while (inner.kind === 'list') inner = inner.member;
    return inner.kind === 'struct'
      ? [...faults, ...nameFaults(inner.fields, `${prefix}${name}.`)]
      : faults;
  });
}

function fileFaults(
  kind: TableKind,
  { name, output = {}, partition = [] }: ExportFormat,
): string[] {
  const faults = partition
    .filter((key) => key !== key.toLowerCase())
    .map(
      (key) =>
        `MSCK REPAIR TABLE finds only folders in lower case. Rename the partition ${JSON.stringify(key)}.`,
    );
  if (kind === 'parquet' && /\.gz$/i.test(name))
    faults.push(
      'Athena cannot read Parquet inside gzip. Leave out .gz, since Parquet is compressed already.',
    );
  if (!/^utf-?8$/i.test(output.encoding ?? 'utf-8'))
    faults.push('Athena reads these files as UTF-8.');
  return faults;
}

function storage(kind: TableKind, { name, output = {} }: ExportFormat): string[] {
  if (kind === 'parquet') return ['STORED AS PARQUET'];
  if (kind === 'jsonl') return ["ROW FORMAT SERDE 'org.openx.data.jsonserde.JsonSerDe'"];
  const separator = separatorNamed(output.separator ?? (formatOf(name) === 'tsv' ? 'tab' : ','));
  // The default escape character would swallow the data's backslashes. XML 1.0 cannot hold this one.
  const properties = `'separatorChar' = ${literal(separator ?? ',')}, 'quoteChar' = '"', 'escapeChar' = ${literal('\u0001')}`;
  return [
    "ROW FORMAT SERDE 'org.apache.hadoop.hive.serde2.OpenCSVSerde'",
    `WITH SERDEPROPERTIES (${properties})`,
  ];
}

function tableNameOf(location: string): string {
  const folder = location.split('/').findLast((segment) => segment !== '') ?? '';
  return folder.toLowerCase().replace(/\W+/g, '_') || 'records';
}

/** Undefined for files that have no columns. */
export function athenaTable({
  schema,
  format,
  location,
  table,
}: AthenaSource): AthenaTable | undefined {
  const kind = exportKind(format);
  if (kind === 'text' || kind === 'xml' || schema.length === 0) return undefined;
  const { partition = [], output = {} } = format;
  const name = identifier(table ?? tableNameOf(location));
  const keys = partition.flatMap((key) => schema.filter((column) => column.name === key));
  const stored = schema.filter((column) => !keys.includes(column));
  const hasHeader = kind === 'csv' && !NO.includes(output.header);
  const create = [
    `CREATE EXTERNAL TABLE ${name} ${columnList(stored, READS[kind])}`,
    ...(keys.length > 0 ? [`PARTITIONED BY ${columnList(keys, READS.folder)}`] : []),
    ...storage(kind, format),
    `LOCATION ${literal(location.endsWith('/') ? location : `${location}/`)}`,
    ...(hasHeader ? ["TBLPROPERTIES ('skip.header.line.count' = '1')"] : []),
  ].join('\n');
  const faults = [...nameFaults(schema), ...fileFaults(kind, format)];
  return {
    sql: keys.length > 0 ? `${create};\n\nMSCK REPAIR TABLE ${name};` : `${create};`,
    warnings: faults.map((detail) => ({ code: 'xqless:athena', detail })),
  };
}
