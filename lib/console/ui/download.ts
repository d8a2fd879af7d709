export function download(name: string, content: string | Uint8Array): void {
  // Under any other type, a browser that opened the address could run what is in it.
  const blob = new Blob([content as BlobPart], { type: 'application/octet-stream' });
  const link = document.createElement('a');
  link.href = URL.createObjectURL(blob);
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
