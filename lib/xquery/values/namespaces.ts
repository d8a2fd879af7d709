/** The namespaces that the specifications fix, by their usual prefix. */
export const NS = {
  xml: 'http://www.w3.org/XML/1998/namespace',
  xmlns: 'http://www.w3.org/2000/xmlns/',
  xs: 'http://www.w3.org/2001/XMLSchema',
  xsi: 'http://www.w3.org/2001/XMLSchema-instance',
  fn: 'http://www.w3.org/2005/xpath-functions',
  map: 'http://www.w3.org/2005/xpath-functions/map',
  array: 'http://www.w3.org/2005/xpath-functions/array',
  math: 'http://www.w3.org/2005/xpath-functions/math',
  err: 'http://www.w3.org/2005/xqt-errors',
  local: 'http://www.w3.org/2005/xquery-local-functions',
  output: 'http://www.w3.org/2010/xslt-xquery-serialization',
  /** Of annotations and options without a prefix. */
  xq: 'http://www.w3.org/2012/xquery',
  /** Of the errors for exceeded limits, shared with BaseX's module of that name. */
  xquery: 'http://basex.org/modules/xquery',
} as const;

/** Prefix to URI. The key `''` holds the default element namespace, if there is one. */
export type Namespaces = ReadonlyMap<string, string>;
