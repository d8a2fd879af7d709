import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** An engine that runs on Node. */
export interface Subject<Document> {
  parse(bytes: Buffer, reread: () => Buffer): Document;
  /** The documents are the default collection, and the first is the context item. */
  evaluate(query: string, documents: readonly Document[]): Uint8Array;
}

function usedMemory(): number {
  // Buffers are freed one collection after their owners.
  for (let round = 0; round < 3; round++) globalThis.gc?.();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

function filesAt(path: string): string[] {
  return statSync(path).isDirectory() ? readdirSync(path).map((name) => join(path, name)) : [path];
}

/** Answers the commands that `driver.ts` describes, until the input ends. */
export async function serve<Document>(subject: Subject<Document>): Promise<void> {
  let documents: Document[] = [];

  function open(path: string): number[] {
    documents = [];
    const before = usedMemory();
    const resident = process.memoryUsage.rss();
    const start = performance.now();
    let reading = 0;
    documents = filesAt(path).map((file) => {
      const opened = performance.now();
      const bytes = readFileSync(file);
      reading += performance.now() - opened;
      return subject.parse(bytes, () => readFileSync(file));
    });
    const milliseconds = performance.now() - start;
    const peak = process.resourceUsage().maxRSS * 1024 - resident;
    return [milliseconds, usedMemory() - before, peak, milliseconds - reading];
  }

  function run(queryFile: string, answerFile: string, seconds: number): number[] {
    const query = readFileSync(queryFile, 'utf8');
    const times: number[] = [];
    const deadline = performance.now() + seconds * 1000;
    let answer: Uint8Array;
    do {
      const start = performance.now();
      answer = subject.evaluate(query, documents);
      times.push(performance.now() - start);
    } while (performance.now() < deadline);
    writeFileSync(answerFile, answer);
    return times;
  }

  for await (const line of createInterface(process.stdin)) {
    const [command, path, answerFile, seconds] = line.split('\t');
    try {
      const numbers = command === 'run' ? run(path, answerFile, Number(seconds)) : open(path);
      console.log(numbers.join('\t'));
    } catch (error) {
      console.log(`error\t${String(error).replace(/\s+/g, ' ')}`);
    }
  }
}
