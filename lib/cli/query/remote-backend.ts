import type { QueryRequest, XqlessClient } from '../../client/client.ts';
import type { QuerySource } from '../../contract/evaluation.ts';
import { decodeText } from '../../contract/text.ts';
import { readDocument, readInput, readText } from '../read-input.ts';
import { note } from '../terminal.ts';
import type { Backend, QueryCall, Source } from './backend.ts';

async function toSource(source: Source): Promise<QuerySource> {
  if ('module' in source) return { uri: source.module };
  return { query: 'text' in source ? source.text : await readText(source.file) };
}

async function toRequest({ bindings, input, options }: QueryCall): Promise<QueryRequest> {
  return {
    bindings,
    options,
    context: input === undefined ? undefined : await readDocument(input),
  };
}

function toJson(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value));
}

export function remoteBackend(client: XqlessClient): Backend {
  return {
    async evaluate(call) {
      const { output, updating } = call;
      const [source, request] = [await toSource(call.source), await toRequest(call)];
      if (output) {
        const answer = await client.serialize(source, {
          ...request,
          output,
          updating,
          onTrace: note,
        });
        return { body: answer.bytes, mediaType: answer.mediaType, stats: answer.stats };
      }
      const result = await ('uri' in source
        ? client[updating ? 'invokeUpdate' : 'invoke'](source.uri, request)
        : client[updating ? 'evalUpdate' : 'eval'](source.query, request));
      return { body: toJson(result), mediaType: 'application/json' };
    },
    parse: async ({ source, options }, wanted) =>
      client.parse(await toSource(source), {
        ...wanted,
        engine: options.engine,
        strict: options.strict,
        language: options.language,
      }),
    async rows(call, columns) {
      const request = {
        ...(await toRequest(call)),
        ...columns,
        rows: call.source.text,
        onTrace: note,
      };
      if (call.output)
        return (
          await client.serializeRows({ ...request, output: { method: 'csv', ...call.output } })
        ).bytes;
      return toJson({ rows: await client.rows(request) });
    },
    async validate({ document, ...rest }) {
      const context =
        'file' in document
          ? {
              type: 'xs:base64Binary',
              value: Buffer.from(await readInput(document.file)).toString('base64'),
            }
          : { type: 'file', value: document.stored };
      return client.validate({ ...rest, context, onTrace: note });
    },
    origin: async (name) => ({
      name,
      text: decodeText((await client.files.get(name)).bytes, name),
    }),
    close: () => Promise.resolve(),
  };
}
