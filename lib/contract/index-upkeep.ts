/** What the scheduler knows of the work on indexes. */

/** A build that waits for its parts, which can be built side by side. */
export interface BuildParts {
  build: string;
  /** How many each part has. */
  files: number[];
}

export interface IndexUpkeep {
  /** Does the next piece of what the index needs. */
  advance(database: string, signal?: AbortSignal): Promise<BuildParts | 'more' | 'idle'>;
  /** Resolves to the number of its files. Does nothing if it is built, or the build is over. */
  buildPart(database: string, build: string, part: number, signal?: AbortSignal): Promise<number>;
  /** Notes why the work failed, and puts it off for a while. */
  fail(database: string, detail: string): Promise<void>;
}
