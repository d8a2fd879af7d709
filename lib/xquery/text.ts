/** XML's characters, URIs, regular expressions and the names of languages. */
export { compileRegex } from './regex/regex.ts';
export { compareCodepoints } from './values/codepoints.ts';
export { isAbsoluteUri, isValidUri, resolveUri } from './values/uri.ts';
export {
  collapseWhitespace,
  describeCodepoint,
  indexOfNonXmlChar,
  isNameChar,
  isNameStart,
  isNCName,
  isXmlChar,
  isWhitespace,
  trimWhitespace,
} from './base/characters.ts';
export { languageCode, languageNames } from './words/languages.ts';
export { detached } from './values/detached.ts';
