import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { XqlessClient } from '../client/client.ts';
import { XqlessError } from '../client/error.ts';
import type { ClientOptions } from '../client/transport.ts';
import { CHECKSUM_HEADER, crc32Of } from '../contract/checksum.ts';
import type { JsonItem } from '../contract/items.ts';

/** The token is an admin's, unless the server runs without tokens. */
export interface SmokeTarget extends ClientOptions {
  /** Told why a step takes long. */
  note?: (text: string) => void;
}

const REQUEST_MILLISECONDS = 35_000;
const JOB_MILLISECONDS = 180_000;
/** A bucket's events begin about five minutes after they are turned on, and earlier ones are lost. */
const EVENT_WAIT = { minutes: 10, firstRewrite: 5000, longestRewrite: 30_000, poll: 500 };

const DOCUMENT = '<order><line price="1.10"/><line price="2.20"/></order>';
const MODULE = 'sum(//line/xs:decimal(@price))';
const TOTAL = '3.3';
/** URLs and S3's events each escape a name in their own way. */
const ODD_NAME = 'order #12 50%41?';
const LATIN_1 = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>größe</a>', 'latin1');
const NATIVE = { engine: 'native' } as const;

/** The steps of the smoke check, under one prefix and id. */
export class SmokeChecks {
  readonly #target: SmokeTarget;
  readonly #client: XqlessClient;
  readonly #id = `smoke-${randomUUID().slice(0, 8)}`;
  /** How to remove what has been made, by its name. */
  readonly #made = new Map<string, () => Promise<void>>();

  constructor(target: SmokeTarget) {
    this.#target = target;
    this.#client = this.#connect(target);
  }

  steps(): Record<string, () => Promise<unknown>> {
    const [id, client] = [this.#id, this.#client];
    const context = { type: 'file', value: `${id}/order.xml` } as const;
    const uri = `${id}/total.xq`;
    return {
      health: () => client.health(),
      eval: async () => expectItems(await client.eval('1+3'), '4'),
      parse: async () => {
        expectText('"updating"', String((await client.parse({ query: '1+3' })).updating), 'false');
      },
      files: async () => {
        await this.#storeAndFind(context.value, DOCUMENT);
        await this.#storeAndFind(uri, MODULE);
      },
      invoke: async () => expectItems(await client.invoke(uri, { context }), TOTAL),
      'odd file name': async () => {
        const value = `${id}/${ODD_NAME}.xml`;
        await this.#storeAndFind(value, DOCUMENT);
        expectItems(await client.invoke(uri, { context: { type: 'file', value } }), TOTAL);
      },
      'Latin-1 document': async () => {
        await this.#storeAndFind(`${id}/latin-1.xml`, LATIN_1);
        expectItems(await client.eval(`string(doc("${id}/latin-1.xml"))`), 'größe');
      },
      update: async () => {
        await client.evalUpdate('insert node <paid/> into /order', { context, options: NATIVE });
        await this.#expectFile(context.value, DOCUMENT.replace('</order>', '<paid/></order>'));
      },
      upload: () => this.#upload(`${id}/upload.xml`),
      tokens: () => this.#issueToken(),
      'scheduled job': async () => {
        this.#made.set(`the job ${id}`, () => client.jobs.stop(id));
        await client.jobs.create({ uri, context, options: { id, start: 'PT1S' } });
        const signal = AbortSignal.timeout(JOB_MILLISECONDS);
        const result = await client.jobs.result(id, { signal }).catch((error: unknown) => {
          const late = `The job did not end within ${JOB_MILLISECONDS / 1000} seconds.`;
          throw signal.aborted ? new Error(late) : error;
        });
        expectItems(result, TOTAL);
      },
      trigger: () => this.#trigger(uri),
      index: () => this.#index(),
      'deep recursion': () => this.#recurse(),
    };
  }

  async cleanUp(): Promise<void> {
    const left: string[] = [];
    for (const [name, remove] of [...this.#made].toReversed()) {
      await remove().catch((error: unknown) => statusOf(error) === 404 || left.push(name));
    }
    if (left.length > 0) throw new Error(`Could not remove ${left.join(', ')}.`);
  }

  /** No request is repeated, so that a passing fault shows too. */
  #connect(options: ClientOptions): XqlessClient {
    const send = this.#target.fetch ?? fetch;
    return new XqlessClient({
      ...options,
      retries: 0,
      fetch: (url, init) => send(url, { ...init, signal: timely(init.signal) }),
    });
  }

  async #storeAndFind(path: string, content: string | Buffer): Promise<void> {
    await this.#store(path, content);
    await this.#expectFile(path, content);
    const listed: string[] = [];
    for await (const file of this.#client.files.list(path)) listed.push(file.path);
    expectText('The listing', listed.join(), path);
  }

  async #store(path: string, content: string | Buffer): Promise<void> {
    this.#willMake(path);
    await this.#client.files.put(path, content).catch((error: unknown) => {
      // Who may not write a file could not delete it either.
      if (statusOf(error) === 401 || statusOf(error) === 403) this.#made.delete(path);
      throw error;
    });
  }

  #willMake(path: string): void {
    this.#made.set(path, () => this.#client.files.delete(path));
  }

  async #expectFile(path: string, content: string | Buffer): Promise<void> {
    const { bytes } = await this.#client.files.get(path);
    const [found, wanted] = [bytes, content].map((each) => Buffer.from(each).toString('latin1'));
    expectText(path, found, wanted);
  }

  async #upload(path: string): Promise<void> {
    const crc32 = await crc32Of(Buffer.from(DOCUMENT));
    const url = await this.#client.files.uploadUrl(path, { crc32 });
    this.#willMake(path);
    const headers = { [CHECKSUM_HEADER]: crc32 };
    const { status } = await fetch(url, {
      method: 'PUT',
      headers,
      body: DOCUMENT,
      signal: timely(),
    });
    if (status >= 300) throw new Error(`The upload URL answered ${status}.`);
    await this.#expectFile(path, DOCUMENT);
  }

  async #issueToken(): Promise<void> {
    const { url } = this.#target;
    const { id, token } = await this.#client.tokens.create(this.#id, 'none');
    this.#made.set(`the token ${id}`, () => this.#client.tokens.revoke(id));
    const outcome = (request: Promise<unknown>): Promise<number | undefined> =>
      request.then(() => 200, statusOf);
    const isOpen = (await outcome(this.#connect({ url }).caller())) === 200;
    if (isOpen && String(url).startsWith('https:')) throw new Error('No token is asked for.');
    const status = await outcome(this.#connect({ url, token }).files.list().next());
    if (!isOpen && status !== 403) throw new Error(`A token that may not read got ${status}.`);
  }

  /** A database of its own, so that no other step's file is in it. */
  async #index(): Promise<void> {
    const [database, client] = [`${this.#id}-index`, this.#client];
    const store = (key: string): Promise<void> =>
      this.#store(`${database}/${key}.xml`, `<entry key="${key}"/>`);
    const findsByIndex = async (key: string): Promise<boolean> => {
      const query = `collection("${database}")/entry[@key = "${key}"]/string(@key)`;
      const result = await client.eval(query, { options: NATIVE });
      expectItems(result, key);
      return result.stats.indexes !== undefined;
    };
    await store('before');
    await store('other');
    this.#made.set(`the index of ${database}`, () => client.indexes.delete(database));
    await client.indexes.put(database);
    const signal = AbortSignal.timeout(JOB_MILLISECONDS);
    await client.indexes.wait(database, { signal }).catch((error: unknown) => {
      const late = `The index was not built within ${JOB_MILLISECONDS / 1000} seconds.`;
      throw signal.aborted ? new Error(late) : error;
    });
    // The files' own events may come late, and the index is passed over while all of them are pending.
    while (!(await findsByIndex('before'))) {
      if (signal.aborted) throw new Error('Queries do not use the index.');
      await sleep(EVENT_WAIT.poll);
    }
    await store('after');
    await findsByIndex('after');
  }

  async #trigger(uri: string): Promise<void> {
    const [id, { triggers }] = [this.#id, this.#client];
    const [input, output] = [`${id}/in/${ODD_NAME}.xml`, `${id}/out/${ODD_NAME}.txt`];
    this.#willMake(output);
    this.#made.set(`the runs of the trigger ${id}`, () => this.#awaitTriggeredJobs());
    this.#made.set(`the trigger ${id}`, () => triggers.delete(id));
    const target = `${id}/out/{name}.txt`;
    await triggers.put(id, { prefix: `${id}/in/`, suffix: '.xml', uri, target });

    const { minutes, firstRewrite, longestRewrite } = EVENT_WAIT;
    const deadline = Date.now() + minutes * 60_000;
    for (let round = 0; Date.now() < deadline; round++) {
      if (round === 1) {
        this.#target.note?.(
          `A new bucket's events begin after about five minutes. Waiting for up to ${minutes}.`,
        );
      }
      await this.#store(input, `${DOCUMENT}<!-- ${round} -->`);
      const patience = Math.min(firstRewrite * 2 ** round, longestRewrite);
      if (await this.#appears(output, patience)) return this.#expectFile(output, TOTAL);
    }
    throw new Error(
      `The trigger stored no result in ${minutes} minutes. Check that the bucket's EventBridge notifications are on, and look at "xqless jobs ls".`,
    );
  }

  async #appears(path: string, milliseconds: number): Promise<boolean> {
    for (const end = Date.now() + milliseconds; Date.now() < end; await sleep(EVENT_WAIT.poll)) {
      if (!(await this.#client.files.list(path).next()).done) return true;
    }
    return false;
  }

  /** The run for a later write would otherwise store its result after the cleaning. */
  async #awaitTriggeredJobs(): Promise<void> {
    const { jobs } = this.#client;
    const signal = AbortSignal.timeout(JOB_MILLISECONDS);
    for await (const { id, trigger } of jobs.list()) {
      // The list has the newest first, and the scheduled job came before the trigger.
      if (id === this.#id) return;
      if (trigger === this.#id) await jobs.wait(id, { signal });
    }
  }

  /** The system must grant a large stack, and its overflow must be an error and not a crash. */
  async #recurse(): Promise<void> {
    const isOnWindows =
      process.platform === 'win32' && String(this.#target.url).startsWith('http:');
    const depth = isOnWindows ? 10_000 : 100_000;
    const query = `declare function local:depth($n) { if ($n = 0) then 0 else 1 + local:depth($n - 1) };
      local:depth(${depth}), try { local:depth(-1) } catch * { "caught" }`;
    expectItems(await this.#client.eval(query, { options: NATIVE }), `${depth} caught`);
  }
}

function timely(signal?: AbortSignal | null): AbortSignal {
  const timeout = AbortSignal.timeout(REQUEST_MILLISECONDS);
  return signal ? AbortSignal.any([signal, timeout]) : timeout;
}

function statusOf(error: unknown): number | undefined {
  return error instanceof XqlessError ? error.status : undefined;
}

function expectItems({ items }: { items: JsonItem[] }, wanted: string): void {
  const values = items.map((item) => ('value' in item ? item.value : item.type));
  expectText('The query', values.join(' '), wanted);
}

function expectText(subject: string, found: string, wanted: string): void {
  if (found !== wanted)
    throw new Error(`${subject} gave "${found.slice(0, 300)}", not "${wanted}".`);
}
