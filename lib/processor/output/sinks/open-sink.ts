import { exportKind, type ExportKind, hasColumns } from '../../../contract/export-kinds.ts';
import type { Column, ExportFormat } from '../../../contract/exports.ts';
import { badRequest } from '../../../contract/problem.ts';
import { formatOf } from '../../../contract/targets.ts';
import { checkParameter, type Parameters, serializeToBytes } from '../../../xquery/serializing.ts';
import { stage } from '../../errors.ts';
import { csvOptions } from '../csv.ts';
import { recordParameters } from '../declared.ts';
import { refuseIndent } from '../json-lines.ts';
import { CsvEncoder } from './csv-encoder.ts';
import { itemSink } from './item-sink.ts';
import { JsonEncoder } from './json-encoder.ts';
import { textEncoder, xmlEncoder, xmlFrame } from './markup-encoders.ts';
import { ParquetEncoder } from './parquet-encoder.ts';
import { ParquetFiles } from './parquet-files.ts';
import { Partitions } from './partitions.ts';
import { resumedFiles, RoutingSink } from './routing-sink.ts';
import type { Encoder, Sink, Warn, WriteOutput } from './sink.ts';
import { type Text, TextFiles } from './text-files.ts';

/** The default level would take longer than reading the records. */
const GZIP_LEVEL = 3;
/** Readers refuse a Parquet file without a column, which an empty result would give. */
const NO_COLUMNS: Column[] = [{ name: 'empty', type: { kind: 'string' } }];

export interface SinkOptions {
  /** The query's own `output:` declarations, which the format's `output` overrides. */
  declared?: Parameters;
  /** What `suspend` gave. */
  resumes?: string;
  warn: Warn;
}

interface TextFormat {
  encoder: Encoder<Text>;
  head?: string;
  tail?: string;
  parameters: Parameters;
}

/** JSON Lines can do without a schema, as long as it is given items and has no partitions. */
export function openSink(
  format: ExportFormat,
  schema: Column[] | undefined,
  write: WriteOutput,
  { declared = {}, resumes, warn }: SinkOptions,
): Sink {
  if (format.asItems) return itemSink(write);
  const kind = exportKind(format, declared.method);
  const { name, partition = [] } = format;
  if (partition.length > 0 && !hasColumns(kind))
    throw badRequest('Partitions need a format with columns: .jsonl, .csv, .tsv or .parquet.');
  const columns = hasColumns(kind) ? (schema ?? []) : undefined;
  const resumed = resumedFiles(resumes);
  const folders = resumed.map(([folder]) => folder);
  const partitions = new Partitions(columns ?? [], partition, folders);
  const routing = { schema: columns, partitions, warn };
  const output = /\.gz$/i.test(name) ? compressing(write) : write;
  if (kind === 'parquet') {
    refuseParquetParameters(format.output);
    const stored = partitions.stored.length > 0 ? partitions.stored : NO_COLUMNS;
    const encoder = new ParquetEncoder(stored, warn);
    return new RoutingSink(encoder, new ParquetFiles(stored, encoder, output, resumed), routing);
  }
  const text = stage(400, () => textFormat(kind, format, declared, partitions.stored, warn));
  const { encoder, head, tail } = encoded(text);
  return new RoutingSink(encoder, new TextFiles({ head, tail }, output, resumed), routing);
}

export function refuseParquetParameters(output: Parameters = {}): void {
  const unknown = Object.keys(output).find((name) => name !== 'method');
  if (unknown)
    throw badRequest(`The field "output.${unknown}" is unknown. Parquet takes only the method.`);
}

/** Each piece is a gzip member of its own, so that a suspension has no compressor's state to carry. */
function compressing(write: WriteOutput): WriteOutput {
  const zlib = process.getBuiltinModule('node:zlib');
  return (folder, bytes) => write(folder, zlib.gzipSync(bytes, { level: GZIP_LEVEL }));
}

function textFormat(
  kind: ExportKind,
  { name, output = {} }: ExportFormat,
  declared: Parameters,
  columns: Column[],
  warn: Warn,
): TextFormat {
  const { csv = '', json: _json, ...standard } = declared;
  const takesLines = (output.method ?? declared.method) === undefined;
  if (kind === 'csv') {
    const tabs = formatOf(name) === 'tsv' && { separator: 'tab' };
    const { method: _method, ...given } = {
      ...tabs,
      ...recordParameters(csv, standard),
      ...output,
    } as Parameters;
    const options = csvOptions(given);
    const { encoding = 'UTF-8', byteOrderMark } = options;
    checkParameter('encoding', encoding);
    const encoder = new CsvEncoder(columns, options, { takesLines });
    const parameters = { encoding, 'byte-order-mark': byteOrderMark ? 'yes' : 'no' };
    return { encoder, head: encoder.header, parameters };
  }
  const parameters = { ...standard, ...output };
  for (const [key, value] of Object.entries(output))
    if (key !== 'method') checkParameter(key, value);
  if (kind === 'text') return { encoder: textEncoder(parameters), parameters };
  if (kind === 'xml')
    return { encoder: xmlEncoder(parameters), ...xmlFrame(parameters), parameters };
  refuseIndent(parameters);
  if ((parameters['json-node-output-method'] ?? 'text').trim() !== 'text')
    throw badRequest(
      'An export writes the text of nodes, whatever "json-node-output-method" says. Call serialize() for markup.',
    );
  return { encoder: new JsonEncoder(columns, warn, { takesLines }), parameters };
}

/** Another encoding than UTF-8 is applied to each entry, so that a character it lacks fails one record. */
function encoded({ encoder, head = '', tail = '', parameters }: TextFormat): {
  encoder: Encoder<Text>;
  head: Text;
  tail: Text;
} {
  const { encoding = 'UTF-8', 'byte-order-mark': mark } = parameters;
  const first = { method: 'text', encoding, ...(mark && { 'byte-order-mark': mark }) };
  const later = { ...first, 'byte-order-mark': 'no' };
  const bytes = (text: Text): Uint8Array =>
    serializeToBytes(typeof text === 'string' ? text : Buffer.from(text).toString(), later).bytes;
  const frame = { head: stage(400, () => serializeToBytes(head, first).bytes), tail: bytes(tail) };
  if (/^utf-?8$/i.test(encoding)) return { encoder, ...frame };
  const widerRow = encoder.widerRow?.bind(encoder);
  return {
    ...frame,
    encoder: {
      row: (cells) => bytes(encoder.row(cells)),
      item(item) {
        const text = encoder.item?.(item);
        return text === undefined ? undefined : bytes(text);
      },
      widerRow: widerRow && ((cells, others) => bytes(widerRow(cells, others))),
    },
  };
}
