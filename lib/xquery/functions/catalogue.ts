import { parseSequenceType } from '../syntax/parser.ts';
import type { FunctionSignature, SequenceType } from '../types/sequence-type.ts';
import { NS, type Namespaces } from '../values/namespaces.ts';
import { QName } from '../values/qname.ts';
import type { Builtin } from './builtin.ts';

export interface Parameter {
  name: string;
  type: SequenceType;
  optional: boolean;
  /** What stands in for it when it is left out. */
  focusDefault: '.' | 'string(.)' | undefined;
}

const PARAMETER = /^([\w-]+)(\?)? as (.+?)(?: := (\.|string\(\.\)))?$/;

/** The index of the parenthesis that closes the one at `open`. */
function closingParenthesis(text: string, open: number): number {
  let depth = 0;
  let index = open;
  do {
    if (text[index] === '(') depth++;
    else if (text[index] === ')') depth--;
  } while (depth > 0 && ++index < text.length);
  return index;
}

function parseParameter(text: string): Parameter {
  const match = PARAMETER.exec(text);
  if (!match) throw new Error(`Malformed parameter in a built-in signature: $${text}`);
  const focusDefault = match[4] as Parameter['focusDefault'];
  const optional = match[2] !== undefined || focusDefault !== undefined;
  return { name: match[1], type: parseSequenceType(match[3]), optional, focusDefault };
}

/** A built-in function with its signature read. */
export class CatalogueEntry {
  readonly builtin: Builtin;
  readonly name: QName;
  readonly parameters: readonly Parameter[];
  readonly result: SequenceType;
  readonly minArity: number;
  readonly maxArity: number;

  constructor(name: QName, builtin: Builtin) {
    const { signature } = builtin;
    const open = signature.indexOf('(');
    const close = closingParenthesis(signature, open);
    const list = signature.slice(open + 1, close);
    this.builtin = builtin;
    this.name = name;
    this.parameters = list
      .replace(/,? ?\.\.\.$/, '')
      .split(/(?:^|, )\$/)
      .slice(1)
      .map(parseParameter);
    this.result = parseSequenceType(signature.slice(close + ') as '.length));
    this.minArity = this.parameters.filter((parameter) => !parameter.optional).length;
    this.maxArity = list.endsWith('...') ? Infinity : this.parameters.length;
  }

  parameter(index: number): Parameter {
    return this.parameters[Math.min(index, this.parameters.length - 1)];
  }

  signatureAt(arity: number): FunctionSignature {
    const parameters = Array.from({ length: arity }, (_, index) => this.parameter(index).type);
    return { parameters, result: this.result };
  }
}

const STANDARD_PREFIXES = [
  'xml',
  'xs',
  'xsi',
  'fn',
  'local',
  'map',
  'array',
  'math',
  'err',
  'output',
] as const;

interface Overloads {
  prefix: string;
  builtins: Builtin[];
  /** Read on first use, to keep start-up short. */
  entries?: CatalogueEntry[];
}

/** The built-in functions that queries can call, and the prefixes that they need not declare. */
export class Catalogue {
  readonly namespaces: Namespaces;
  /** By namespace, and then by local name. */
  readonly #byName = new Map<string, Map<string, Overloads>>();

  constructor(builtins: readonly Builtin[], namespaces: Readonly<Record<string, string>> = {}) {
    this.namespaces = new Map([
      ...STANDARD_PREFIXES.map((prefix) => [prefix, NS[prefix]] as const),
      ...Object.entries(namespaces),
    ]);
    for (const builtin of builtins) {
      const { signature } = builtin;
      const prefix = signature.slice(0, signature.indexOf(':'));
      const local = signature.slice(prefix.length + 1, signature.indexOf('('));
      const uri = this.namespaces.get(prefix);
      if (uri === undefined) throw new Error(`No namespace for ${signature}`);
      let locals = this.#byName.get(uri);
      if (!locals) this.#byName.set(uri, (locals = new Map()));
      const overloads = locals.get(local);
      if (overloads) overloads.builtins.push(builtin);
      else locals.set(local, { prefix, builtins: [builtin] });
    }
  }

  names(): QName[] {
    return [...this.#byName].flatMap(([uri, locals]) =>
      Array.from(locals, ([local, { prefix }]) => new QName(uri, local, prefix)),
    );
  }

  /** Every declaration of a name, whatever its arity. */
  named({ uri, local }: QName): readonly CatalogueEntry[] {
    const found = this.#byName.get(uri)?.get(local);
    if (!found) return [];
    return (found.entries ??= found.builtins.map(
      (each) => new CatalogueEntry(new QName(uri, local, found.prefix), each),
    ));
  }

  find(name: QName, arity: number): CatalogueEntry | undefined {
    return this.named(name).find((entry) => entry.minArity <= arity && arity <= entry.maxArity);
  }
}
