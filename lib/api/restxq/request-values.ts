import type { JsonItem, MapItem } from '../../contract/items.ts';
import { badRequest, type ProblemDetails } from '../../contract/problem.ts';
import type { Argument, ParameterSource } from '../../contract/restxq.ts';
import { xmlText } from '../../modules/elements.ts';
import { toXQueryError } from '../../sandbox/native/errors.ts';
import type { ApiRequest } from '../request.ts';

function untyped(text: string): JsonItem {
  return { type: 'xs:untypedAtomic', value: xmlText(text) };
}

/** As in BaseX, uploads are one map from their names to their bytes. */
async function uploads(files: File[]): Promise<MapItem> {
  const entries = files.map(async (file) => ({
    key: { type: 'xs:string', value: xmlText(file.name) },
    value: [
      { type: 'xs:base64Binary', value: Buffer.from(await file.arrayBuffer()).toString('base64') },
    ],
  }));
  return { type: 'map(*)', entries: await Promise.all(entries) };
}

function errorPart(problem: ProblemDetails, part: string): JsonItem[] {
  if (part === 'code') {
    const { code } = toXQueryError(problem);
    return [{ type: 'xs:QName', value: code.toString(), namespace: code.uri }];
  }
  const { detail, module, line, column } = problem;
  const value = { description: detail, module, 'line-number': line, 'column-number': column }[part];
  return value === undefined
    ? []
    : [
        {
          type: typeof value === 'number' ? 'xs:integer' : 'xs:string',
          value: xmlText(String(value)),
        },
      ];
}

/** The parts of a request that annotations can bind. The body is read once, and only if needed. */
export class RequestValues {
  readonly #request: ApiRequest;
  readonly #contentType: string;
  #body: Promise<Uint8Array> | undefined;
  #form: Promise<FormData> | undefined;

  constructor(request: ApiRequest) {
    this.#request = request;
    this.#contentType = request.header('content-type') ?? '';
  }

  async argument(
    source: ParameterSource,
    variables: Record<string, string>,
    problem?: ProblemDetails,
  ): Promise<Argument> {
    const { from, name, defaults } = source;
    if (from === 'body') return { bytes: await this.#bytes(), contentType: this.#contentType };
    let items: JsonItem[];
    if (from === 'form') items = await this.#field(name);
    else if (from === 'error') items = problem ? errorPart(problem, name) : [];
    else if (from === 'path')
      items = Object.hasOwn(variables, name) ? [untyped(variables[name])] : [];
    else items = this.#texts(from, name).map(untyped);
    return { items: items.length > 0 ? items : defaults };
  }

  #texts(from: 'query' | 'header' | 'cookie', name: string): string[] {
    if (from === 'query') return this.#request.url.searchParams.getAll(name);
    if (from === 'header') return this.#header(name);
    const cookies = this.#header('cookie').flatMap((header) => header.split(/;\s*/));
    return cookies
      .filter((cookie) => cookie.startsWith(`${name}=`))
      .slice(0, 1)
      .map((cookie) => cookie.slice(name.length + 1));
  }

  #header(name: string): string[] {
    const value = this.#request.header(name);
    // A function runs with its caller's permission, and must not be able to keep it.
    const isCredential =
      /^x-amz-security-token$/i.test(name) ||
      (/^authorization$/i.test(name) && /^(Bearer|AWS4)/i.test(value ?? ''));
    return value === undefined || isCredential ? [] : [Buffer.from(value, 'latin1').toString()];
  }

  #bytes(): Promise<Uint8Array> {
    return (this.#body ??= this.#request.bytes());
  }

  async #field(name: string): Promise<JsonItem[]> {
    if (!/^(application\/x-www-form-urlencoded|multipart\/form-data)\b/i.test(this.#contentType))
      return [];
    const values = (await (this.#form ??= this.#readForm())).getAll(name);
    const texts = values.filter((value) => typeof value === 'string').map(untyped);
    const files = values.filter((value) => typeof value !== 'string');
    return files.length > 0 ? [...texts, await uploads(files)] : texts;
  }

  async #readForm(): Promise<FormData> {
    const body = new Response((await this.#bytes()) as Uint8Array<ArrayBuffer>, {
      headers: { 'content-type': this.#contentType },
    });
    try {
      return await body.formData();
    } catch {
      throw badRequest('The body is not the form that its "Content-Type" announces.');
    }
  }
}
