/** Finds the paths and URLs in a module that mean something else on a server, or nothing. */
import { cutShort } from '../../contract/abridging.ts';
import type { Finding } from '../../contract/findings.ts';
import { variableOf } from '../../contract/settings.ts';
import { everyExpression, type Expr, type Module } from '../../xquery/syntax.ts';
import { NS, type QName } from '../../xquery/values.ts';
import { basexNamespace, OWN_NS } from '../namespaces.ts';

export type Remark = Pick<Finding, 'severity' | 'code' | 'detail'> & { at: Expr['at'] };

interface Text {
  value: string;
  at: Expr['at'];
}

/** A drive, a share, a home folder or a `file:` URL. */
const OF_A_MACHINE =
  /^(?:[a-z]:(?:\\|\/(?!\/))|\\\\[\w.-]{2,}\\[\w$]{2}|~\/|file:\/|\/(?:home|Users)\/[^/]+\/)/i;
/** A URL's path or a stored one can start so too. */
const OF_A_SYSTEM = /^\/(?:Volumes|etc|media|mnt|opt|root|srv|tmp|usr|var)\//;
const URL_START = /^(?:https?|ftp):\/\//i;
const FILE_MODULE = 'http://expath.org/ns/file';
/** Their functions take an input and a stylesheet or schema. */
const WITH_TWO_SOURCES = [basexNamespace('xslt'), basexNamespace('validate')];
const STANDARD_READERS =
  /^(?:doc|json-doc|(?:uri-)?collection|unparsed-text)(?:-available|-lines)?$/;
const CONVERTERS = [OWN_NS.csv, OWN_NS.json, basexNamespace('html')];
/** How many variables are followed, one behind the other, to find where a location comes from. */
const MOST_HOPS = 4;

const STORE_IT =
  'Store the file, and name it relative to the module or to the root of the stored files.';

function quoted({ value }: Text): string {
  return `"${cutShort(value, 120)}"`;
}

function useOf({ uri, local }: QName): 'network' | 'stored' | undefined {
  if (uri === OWN_NS.http || (local === 'doc' && CONVERTERS.includes(uri))) return 'network';
  if (uri === basexNamespace('fetch')) return local.startsWith('binary-') ? undefined : 'network';
  if (uri === FILE_MODULE || WITH_TWO_SOURCES.includes(uri)) return 'stored';
  return uri === NS.fn && STANDARD_READERS.test(local) ? 'stored' : undefined;
}

/** By name alone, which is near enough to tell where a location comes from. */
function valuesByName(module: Module, all: readonly Expr[]): Map<string, Expr[]> {
  const values = new Map<string, Expr[]>();
  const add = ({ expanded }: QName, value: Expr): void => {
    if (!values.get(expanded)?.push(value)) values.set(expanded, [value]);
  };
  for (const { name, value } of module.variables) if (value) add(name, value);
  for (const expr of all) {
    for (const clause of expr.kind === 'flwor' ? expr.clauses : [])
      if (clause.kind === 'let' || clause.kind === 'for') add(clause.variable.name, clause.value);
  }
  return values;
}

/** The strings that the value of `expr` may start with. */
function beginnings(expr: Expr | undefined, values: Map<string, Expr[]>, hops = 0): Text[] {
  const of = (inner: Expr | undefined): Text[] => beginnings(inner, values, hops);
  switch (expr?.kind) {
    case 'literal':
      return typeof expr.value === 'string' ? [{ value: expr.value, at: expr.at }] : [];
    case 'unresolvedVariable': {
      const bound = hops < MOST_HOPS ? (values.get(expr.name.expanded) ?? []) : [];
      const nearest = bound.filter(({ at }) => at.offset < expr.at.offset);
      const latest = nearest.toSorted((left, right) => right.at.offset - left.at.offset)[0];
      return beginnings(latest ?? bound[0], values, hops + 1);
    }
    case 'concat':
      return of(expr.operands.find((each) => each.kind !== 'literal' || each.value !== ''));
    case 'sequence':
      return expr.items.flatMap(of);
    case 'if':
      return [...of(expr.whenTrue), ...of(expr.whenFalse)];
    case 'element':
      return expr.content.flatMap(of);
    case 'leafNode':
      return expr.name && 'local' in expr.name && expr.name.local === 'href'
        ? of(expr.content)
        : [];
    case 'call': {
      const { callee, args } = expr;
      const joins =
        callee.kind === 'unresolved' && /^(concat|anyURI|create-url)$/.test(callee.name.local);
      return joins ? of(args[0]) : [];
    }
    default:
      return [];
  }
}

function aboutPath(text: Text): Remark[] {
  const isCertain = OF_A_MACHINE.test(text.value);
  if (!isCertain && !OF_A_SYSTEM.test(text.value)) return [];
  const verb = isCertain ? 'is' : 'seems to be';
  const detail = `${quoted(text)} ${verb} a path of the local machine, which a server cannot reach. ${STORE_IT}`;
  const severity = isCertain ? 'error' : 'warning';
  return [{ at: text.at, severity, code: 'xqless:local-path', detail }];
}

function needsHost(at: Expr['at'], subject: string, host: string): Remark {
  const detail = `${subject} only if ${host} is listed in ${variableOf('allowedHosts')}, and the caller has the permission admin.`;
  return { at, severity: 'warning', code: 'xqless:host', detail };
}

function aboutCall(
  name: QName,
  at: Expr['at'],
  texts: Text[],
  exists: (path: string) => boolean,
): Remark[] {
  const urls = texts.filter(({ value }) => URL_START.test(value));
  if (name.uri === OWN_NS.http && urls.length === 0)
    return [needsHost(at, `${name.toString()} reaches a host`, 'it')];
  const ofUrls = urls.map((url): Remark => {
    const host = /\/\/(?:[^/@]*@)?([^/?#]*)/.exec(url.value)?.[1] || 'its host';
    if (useOf(name) === 'network')
      return needsHost(at, `${name.toString()} reaches this URL`, host);
    const detail = `${name.toString()} reads only stored files, and not from ${host}. Store the file, or get it with fetch: or http:send-request and list the host in ${variableOf('allowedHosts')}.`;
    return { at, severity: 'error', code: 'xqless:host', detail };
  });
  const ofPaths = texts
    .filter(({ value }) => /^\/[^/]/.test(value) && !exists(value))
    .map((text): Remark => {
      const detail = `On a server, ${quoted(text)} starts at the root of the stored files, and not at that of the disk. Make sure that it is stored there.`;
      return { at: text.at, severity: 'warning', code: 'xqless:local-path', detail };
    });
  return [...ofUrls, ...ofPaths];
}

/** `module` must not be resolved yet. `exists` tells whether a path will be there once the files are stored. */
export function remarksOnLocations(
  module: Module,
  strings: readonly Expr[],
  exists: (path: string) => boolean,
): Remark[] {
  const all = everyExpression([
    ...module.variables.flatMap(({ value }) => value ?? []),
    ...module.functions.map(({ body }) => body),
    ...[module.contextItem?.value, module.body].filter((each) => each !== undefined),
    ...strings,
  ]);
  const values = valuesByName(module, all);
  const texts = [
    ...all.flatMap((expr) => (expr.kind === 'literal' ? beginnings(expr, values) : [])),
    ...module.imports.flatMap(({ at, locations }) => locations.map((value) => ({ at, value }))),
    ...module.options,
    { at: { scope: module.scope, offset: 0 }, value: module.scope.baseUri ?? '' },
  ];
  const ofCalls = all.flatMap((expr) => {
    if (expr.kind !== 'call' || expr.callee.kind !== 'unresolved') return [];
    const { name } = expr.callee;
    if (!useOf(name)) return [];
    // The second argument of http:send-request overrides the URL in the first.
    const location = (name.uri === OWN_NS.http && expr.args[1]) || expr.args[0];
    // Each of two sources can be a path, but an element is none.
    const locations = WITH_TWO_SOURCES.includes(name.uri)
      ? expr.args.slice(0, 2).filter(({ kind }) => kind !== 'element')
      : [location];
    return aboutCall(
      name,
      expr.at,
      locations.flatMap((each) => beginnings(each, values)),
      exists,
    );
  });
  return [...texts.flatMap(aboutPath), ...ofCalls];
}
