/** The components of RFC 3986. One that is absent differs from one that is empty. */
export interface UriParts {
  scheme: string | undefined;
  authority: string | undefined;
  path: string;
  query: string | undefined;
  fragment: string | undefined;
}

const COMPONENTS = /^(?:([^:/?#]+):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s;
const SCHEME = /^[a-z][a-z\d+.-]*:/i;

export function parseUri(uri: string): UriParts {
  const [, scheme, authority, path = '', query, fragment] = COMPONENTS.exec(uri) ?? [];
  return { scheme, authority, path, query, fragment };
}

function formatUri({ scheme, authority, path, query, fragment }: UriParts): string {
  return (
    (scheme === undefined ? '' : `${scheme}:`) +
    (authority === undefined ? '' : `//${authority}`) +
    path +
    (query === undefined ? '' : `?${query}`) +
    (fragment === undefined ? '' : `#${fragment}`)
  );
}

/** Whether it has a scheme. */
export function isAbsoluteUri(uri: string): boolean {
  return SCHEME.test(uri);
}

/** Whether it is a URI reference once spaces and other such characters are escaped. */
export function isValidUri(uri: string): boolean {
  if (/%(?![\da-f]{2})/i.test(uri) || uri.indexOf('#') !== uri.lastIndexOf('#')) return false;
  return SCHEME.test(uri) || !/^[^/?#]*:/.test(uri);
}

function removeDotSegments(path: string): string {
  if (!/(?:^|\/)\.\.?(?:\/|$)/.test(path)) return path;
  const root = path.startsWith('/') ? '/' : '';
  const segments = path.slice(root.length).split('/');
  const kept: string[] = [];
  for (const [index, segment] of segments.entries()) {
    if (segment === '..') kept.pop();
    if (segment !== '.' && segment !== '..') kept.push(segment);
    else if (index === segments.length - 1) kept.push('');
  }
  return root + kept.join('/');
}

function mergePaths(base: UriParts, path: string): string {
  if (path.startsWith('/')) return path;
  if (base.authority !== undefined && base.path === '') return `/${path}`;
  return base.path.slice(0, base.path.lastIndexOf('/') + 1) + path;
}

/** As RFC 3986, section 5.2. It checks nothing; without a base, the reference stays as it is. */
export function resolveUri(reference: string, base: string | undefined): string {
  if (base === undefined) return reference;
  const target = parseUri(reference);
  if (target.scheme === undefined) {
    const origin = parseUri(base);
    target.scheme = origin.scheme;
    if (target.authority === undefined) {
      target.authority = origin.authority;
      if (target.path === '') target.query ??= origin.query;
      target.path = target.path === '' ? origin.path : mergePaths(origin, target.path);
    }
  }
  target.path = removeDotSegments(target.path);
  return formatUri(target);
}
