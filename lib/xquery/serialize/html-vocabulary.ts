/** What the html and xhtml output methods must know of HTML. All names are in lower case. */

export const XHTML = 'http://www.w3.org/1999/xhtml';

/** HTML5 wants the elements of these namespaces written without a prefix. */
export const UNPREFIXED_NAMESPACES: ReadonlySet<string> = new Set([
  XHTML,
  'http://www.w3.org/2000/svg',
  'http://www.w3.org/1998/Math/MathML',
]);

function words(list: string): ReadonlySet<string> {
  return new Set(list.split(/\s+/));
}

export const HTML4_VOID = words(
  'area base basefont br col embed frame hr img input isindex link meta param',
);

export const HTML5_VOID = words(
  'area base br col embed hr img input keygen link meta param source track wbr',
);

/** Whitespace next to these, or in them, shows on the page. */
export const INLINE =
  words(`a abbr acronym applet area audio b basefont bdi bdo big br button canvas
  cite code data datalist del dfn em embed font i iframe img input ins kbd keygen label map mark math
  meter noscript object output picture progress q ruby s samp script select slot small span strike
  strong sub sup svg template textarea time tt u var video wbr`);

export const PREFORMATTED = words('pre script style textarea title');

export const BOOLEAN_ATTRIBUTES = words(`allowfullscreen async autofocus autoplay checked compact
  controls declare default defer disabled formnovalidate hidden inert ismap itemscope loop multiple
  muted nohref noresize noshade novalidate nowrap open playsinline readonly required reversed scoped
  seamless selected typemustmatch`);

/** `element@attribute`. */
export const URI_ATTRIBUTES = words(`a@datasrc a@href a@name applet@archive applet@codebase
  applet@datasrc area@href audio@src base@href blockquote@cite body@background button@datasrc
  button@formaction command@icon del@cite div@datasrc embed@src form@action frame@datasrc
  frame@longdesc frame@src head@profile html@manifest iframe@datasrc iframe@longdesc iframe@src
  img@datasrc img@longdesc img@src img@usemap input@datasrc input@formaction input@src input@usemap
  input@value ins@cite link@href object@archive object@classid object@codebase object@data
  object@datasrc object@usemap q@cite script@for script@src select@datasrc source@src span@datasrc
  table@datasrc textarea@datasrc track@src video@poster video@src`);
