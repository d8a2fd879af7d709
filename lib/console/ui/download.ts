export function download(name: string, content: string | Uint8Array | Blob): void {
  // Under any other type, a browser that opened the address could run what is in it.
  const blob = new Blob([content as BlobPart], { type: 'application/octet-stream' });
  const link = document.createElement('a');
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** A browser keeps a large blob on disk, which it cannot do with an array. */
export async function downloadStream(
  name: string,
  chunks: AsyncIterator<Uint8Array, void>,
): Promise<void> {
  // A refusal is thrown here, since a response would hide its reason.
  let next = await chunks.next();
  const stream = new ReadableStream<Uint8Array>({
    async pull(controller) {
      if (next.done) return controller.close();
      controller.enqueue(next.value);
      next = await chunks.next();
    },
  });
  download(name, await new Response(stream).blob());
}
