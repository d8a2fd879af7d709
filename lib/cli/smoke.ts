import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

export interface SmokeStep {
  name: string;
  milliseconds: number;
  /** Absent if the step passed. */
  error?: string;
}

export interface SmokeOptions {
  url: string;
  /** An admin's, unless the server runs without tokens. */
  token?: string;
  /** Told of each step as it ends. */
  report?: (step: SmokeStep) => void;
}

const REQUEST_MILLISECONDS = 35_000;
/** S3's events can take a minute or more to arrive. */
const WAIT_MILLISECONDS = 180_000;
const POLL_MILLISECONDS = 500;
const DOCUMENT = '<order><line price="1.10"/><line price="2.20"/></order>';
const MODULE = 'sum(//line/xs:decimal(@price))';
const TOTAL = '3.3';

/** Checks a running deployment from end to end, and removes what it made. Stops at a failed step. */
export async function smoke(
  options: SmokeOptions,
): Promise<{ passed: boolean; steps: SmokeStep[] }> {
  const check = new SmokeCheck(options);
  const steps: SmokeStep[] = [];
  async function step(name: string, action: () => Promise<unknown>): Promise<boolean> {
    const started = performance.now();
    const error = await action().then(
      () => undefined,
      (failure: Error) => failure.message,
    );
    const result = { name, milliseconds: Math.round(performance.now() - started), error };
    steps.push(result);
    options.report?.(result);
    return error === undefined;
  }
  for (const [name, action] of Object.entries(check.steps())) {
    if (!(await step(name, action))) break;
  }
  await step('clean up', () => check.cleanUp());
  return { passed: steps.every(({ error }) => error === undefined), steps };
}

interface Reply {
  status: number;
  text: string;
}

class SmokeCheck {
  readonly #options: SmokeOptions;
  readonly #id = `smoke-${randomUUID().slice(0, 8)}`;
  /** The routes to DELETE afterwards. */
  readonly #made: string[] = [];

  constructor(options: SmokeOptions) {
    this.#options = options;
  }

  steps(): Record<string, () => Promise<unknown>> {
    const id = this.#id;
    const context = { type: 'file', value: `${id}/order.xml` };
    const uri = `${id}/total.xq`;
    return {
      health: () => this.#expect('GET /v1/health', undefined, 'ok'),
      eval: () => this.#expect('POST /v1/eval', { query: '1+3' }, '"value":"4"'),
      parse: () => this.#expect('POST /v1/parse', { query: '1+3' }, '"updating":false'),
      files: async () => {
        await this.#putFile(context.value, DOCUMENT);
        await this.#putFile(uri, MODULE);
        await this.#expect(`GET /v1/files/${context.value}`, undefined, DOCUMENT);
        await this.#expect(`GET /v1/files?prefix=${id}/`, undefined, uri);
      },
      invoke: () => this.#expect('POST /v1/invoke', { uri, context }, TOTAL),
      update: async () => {
        const query = 'insert node <paid/> into /order';
        await this.#expect('POST /v1/eval-update', {
          query,
          context,
          options: { engine: 'native' },
        });
        await this.#expect(`GET /v1/files/${context.value}`, undefined, '<paid/>');
      },
      upload: () => this.#upload(`${id}/upload.xml`),
      tokens: () => this.#issueToken(),
      'scheduled job': async () => {
        this.#made.push(`/v1/jobs/${id}`);
        await this.#expect('POST /v1/jobs', { uri, context, options: { id, start: 'PT1S' } });
        await this.#waitFor(`GET /v1/jobs/${id}/result?wait=10`, 409, TOTAL);
      },
      trigger: async () => {
        const trigger = {
          prefix: `${id}/in/`,
          suffix: '.xml',
          uri,
          target: `${id}/out/{name}.txt`,
        };
        this.#made.push(`/v1/files/${id}/out/order.txt`, `/v1/triggers/${id}`);
        await this.#expect(`PUT /v1/triggers/${id}`, trigger);
        await this.#putFile(`${id}/in/order.xml`, DOCUMENT);
        await this.#waitFor(`GET /v1/files/${id}/out/order.txt`, 404, TOTAL);
      },
    };
  }

  async cleanUp(): Promise<void> {
    const left: string[] = [];
    for (const path of this.#made.toReversed()) {
      const status = await this.#send(`DELETE ${path}`).then(
        (reply) => reply.status,
        () => Infinity,
      );
      if (status >= 300 && status !== 404) left.push(path);
    }
    if (left.length > 0) throw new Error(`Could not delete ${left.join(', ')}.`);
  }

  async #upload(path: string): Promise<void> {
    const { url } = JSON.parse(await this.#expect('POST /v1/uploads', { path })) as { url: string };
    this.#made.push(`/v1/files/${path}`);
    const signal = AbortSignal.timeout(REQUEST_MILLISECONDS);
    const { status } = await fetch(url, { method: 'PUT', body: DOCUMENT, signal });
    if (status >= 300) throw new Error(`The upload URL answered ${status}.`);
    await this.#expect(`GET /v1/files/${path}`, undefined, DOCUMENT);
  }

  async #issueToken(): Promise<void> {
    const answer = await this.#expect('POST /v1/tokens', { name: this.#id, permission: 'none' });
    const { id, token } = JSON.parse(answer) as { id: string; token: string };
    this.#made.push(`/v1/tokens/${id}`);
    const isOpen = (await this.#send('GET /v1/caller', undefined, '')).status === 200;
    if (isOpen && this.#options.url.startsWith('https:')) throw new Error('No token is asked for.');
    const { status } = await this.#send('GET /v1/files', undefined, token);
    if (!isOpen && status !== 403) throw new Error(`A token that may not read got ${status}.`);
  }

  async #putFile(path: string, text: string): Promise<void> {
    const route = `PUT /v1/files/${path}`;
    const reply = await this.#send(route, text);
    if (reply.status !== 401 && reply.status !== 403) this.#made.push(`/v1/files/${path}`);
    verified(route, reply, '');
  }

  async #expect(route: string, body?: object, expected = ''): Promise<string> {
    return verified(route, await this.#send(route, body), expected);
  }

  /** Asks again for as long as the answer is `notYet`. */
  async #waitFor(route: string, notYet: number, expected: string): Promise<void> {
    const deadline = Date.now() + WAIT_MILLISECONDS;
    let reply = await this.#send(route);
    while (reply.status === notYet && Date.now() < deadline) {
      await sleep(POLL_MILLISECONDS);
      reply = await this.#send(route);
    }
    verified(route, reply, expected);
  }

  async #send(route: string, body?: string | object, token = this.#options.token): Promise<Reply> {
    const [method, path] = route.split(' ');
    const { url } = this.#options;
    try {
      const response = await fetch(url.replace(/\/+$/, '') + path, {
        method,
        headers: token ? { authorization: `Bearer ${token}` } : {},
        body: typeof body === 'object' ? JSON.stringify(body) : body,
        signal: AbortSignal.timeout(REQUEST_MILLISECONDS),
      });
      return { status: response.status, text: await response.text() };
    } catch (error) {
      const { message } = ((error as Error).cause ?? error) as Error;
      throw new Error(`${url} did not answer: ${message}.`, { cause: error });
    }
  }
}

function verified(route: string, { status, text }: Reply, expected: string): string {
  if (status >= 300) throw new Error(`${route} answered ${status}: ${text.slice(0, 300)}`);
  if (!text.includes(expected))
    throw new Error(`${route} gave ${text.slice(0, 300)}, not ${expected}.`);
  return text;
}
