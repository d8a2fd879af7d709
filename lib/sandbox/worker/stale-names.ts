import { forgetNames, names } from '../../xquery/trees.ts';

/** Several times as many as the query cache holds, so most of their names are no longer in use. */
const MOST_COINING_TASKS = 8000;

/**
 * A name stays in the engine's table after the query or document that brought it has left the
 * caches. Tasks are counted rather than names, so that a large vocabulary in use is left alone.
 */
export class StaleNames {
  #names = names.length;
  #coiningTasks = 0;

  /** To be asked once after each task. */
  havePiledUp(): boolean {
    if (names.length > this.#names) this.#coiningTasks++;
    this.#names = names.length;
    return this.#coiningTasks >= MOST_COINING_TASKS;
  }

  forget(): void {
    forgetNames();
    this.#names = names.length;
    this.#coiningTasks = 0;
  }
}
