/** Reading XML, JSON and encoded text. */
export { xmlToJson } from './json/from-xml.ts';
export {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  type JsonOptions,
  JsonScanner,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
} from './json/scanner.ts';
export { parseJson } from './json/to-values.ts';
export { jsonToXml } from './json/to-xml.ts';
export {
  decodeLeniently,
  decodePlainText,
  decodeQuery,
  decodeXml,
  encodingDeclaredInXml,
  gunzip,
  isGzip,
} from './xml/decode.ts';
export { warnOfReading } from './context/reading-warnings.ts';
export {
  asBuffer,
  canDecode,
  canEncode,
  decodeStrictly,
  encode,
  isUnicode,
  repertoireOf,
  simpleName,
} from './xml/encodings.ts';
export { InputError, type Origin, OverLimitError, placeInText } from './xml/input-error.ts';
export { describeBytes, type DocumentLimits } from './xml/limits.ts';
export { parseXml } from './xml/parse.ts';
export type { ExternalFiles } from './xml/external-files.ts';
export type { RecordOptions } from './xml/records/cutter.ts';
export { describeOutline, type ElementPath } from './xml/records/outline.ts';
export { parseRecordPath, type RecordPath, type RecordStep } from './xml/records/path.ts';
export { RecordReader } from './xml/records/reader.ts';
export { suggestRecordPaths } from './xml/records/suggest.ts';
