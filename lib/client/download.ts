import { unreachable, XqlessError } from './error.ts';
import type { Call, Transport } from './transport.ts';

/** So many times in a row without a new byte. */
const RESUMPTIONS = 3;

/** A file's bytes as they come. After a broken connection it goes on, with the same version only. */
export async function* download(
  transport: Transport,
  path: string,
  call: Call,
): AsyncGenerator<Uint8Array, void, undefined> {
  let [given, failures] = [0, 0];
  let etag: string | null | undefined;
  for (;;) {
    const headers = given > 0 ? { range: `bytes=${given}-` } : undefined;
    const response = await transport.send({ ...call, headers }, (answer) =>
      Promise.resolve(answer),
    );
    const reader = response.body?.getReader();
    if (!reader) return;
    try {
      if (given > 0 && response.headers.get('etag') !== etag) {
        const detail = `${path} was changed while it was being fetched. Start again.`;
        throw new XqlessError({ status: 412, code: 'xqless:precondition', detail });
      }
      etag = response.headers.get('etag');
      // Only a bucket honours the range.
      let at = response.status === 206 ? given : 0;
      for (let next = await reader.read(); !next.done; next = await reader.read()) {
        const chunk = next.value as Uint8Array;
        const fresh = chunk.subarray(given - at);
        at += chunk.length;
        if (fresh.length === 0) continue;
        [given, failures] = [at, 0];
        yield fresh;
      }
      return;
    } catch (error) {
      call.signal?.throwIfAborted();
      if (error instanceof XqlessError) throw error;
      if (++failures > RESUMPTIONS) throw unreachable(transport.base, error);
    } finally {
      await reader.cancel().catch(() => {});
    }
  }
}
