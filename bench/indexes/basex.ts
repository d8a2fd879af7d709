import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Driver, javaCommand } from '../drivers/driver.ts';
import { DATABASE } from './corpus.ts';
import type { Timed } from './queries.ts';

const BUILD_SECONDS = 7200;

/** BaseX in a JVM that stays up. Its times are taken inside, so they have no network in them. */
export class Basex {
  readonly #folder: string;
  readonly #driver: Driver;

  constructor(jar: string, folder: string) {
    const command = javaCommand(jar, join(import.meta.dirname, 'BasexIndexDriver.java'), 8);
    this.#folder = folder;
    this.#driver = new Driver([...command, folder, DATABASE]);
  }

  async build(files: string): Promise<{ seconds: number; bytes: number }> {
    const [milliseconds] = await this.#driver.ask(['build', join(files, DATABASE)], BUILD_SECONDS);
    const database = join(this.#folder, DATABASE);
    const sizes = readdirSync(database).map((name) => statSync(join(database, name)).size);
    return { seconds: milliseconds / 1000, bytes: sizes.reduce((sum, size) => sum + size, 0) };
  }

  async open(): Promise<void> {
    await this.#driver.ask(['open']);
  }

  async run(query: string, value = ''): Promise<Timed> {
    const file = join(this.#folder, 'answer.txt');
    const [milliseconds] = await this.#driver.ask(['run', query.replace(/\s+/g, ' '), value, file]);
    return { milliseconds, answer: readFileSync(file, 'utf8') };
  }

  close(): Promise<void> {
    return this.#driver.close();
  }
}
