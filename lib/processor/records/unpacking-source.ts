import type { Origin } from '../../xquery/parsing.ts';
import { plainName } from '../archives/names.ts';
import { DocumentJoiner } from '../archives/streams/documents.ts';
import type { Pieces } from '../archives/streams/pieces.ts';
import {
  isPacked,
  type PackedFile,
  unpacked,
  type UnpackState,
} from '../archives/streams/unpack.ts';
import type { ByteSource, ByteStream } from './seams.ts';

/** How far behind its stream a reader may ask for the nearest checkpoint. */
const REMEMBERED_BYTES = 32 * 2 ** 20;
/** Of marks that are nearer to each other, the first will do. */
const LEAST_GAP_BYTES = 1 << 16;

interface Checkpoint {
  format: 1;
  offset: number;
  state: UnpackState;
  encoding?: string;
}

/** A file's bytes, unpacked if they are packed. Offsets count unpacked bytes. */
export class UnpackingSource implements ByteSource {
  readonly #file: PackedFile;
  readonly #origin: Origin;
  readonly #entry: string | undefined;
  /** Of the latest stream, in order. */
  #checkpoints: Checkpoint[] = [];

  constructor(file: PackedFile, origin: Origin, entry?: string) {
    this.#file = file;
    this.#origin = origin;
    this.#entry = entry && plainName(entry);
  }

  get isSeekable(): boolean {
    return this.#file.zipDirectory !== undefined && !this.#entry && !isPacked(this.#file.head());
  }

  open(offset: number, unpacking?: string): ByteStream {
    if (this.isSeekable) return streamOf(this.#file.raw(offset), 0, () => {});
    const given = unpacking === undefined ? undefined : (JSON.parse(unpacking) as Checkpoint);
    // A checkpoint only saves time, so one that does not fit is done without.
    const from = given?.format === 1 && given.offset <= offset ? given : undefined;
    const checkpoints = (this.#checkpoints = from ? [from] : []);
    const joiner = new DocumentJoiner(this.#origin, this.#entry, from?.encoding);
    const start = from?.offset ?? 0;
    return streamOf(unpacked(this.#file, joiner, from?.state), offset - start, (state, passed) => {
      const at = start + passed;
      if (at - (checkpoints.at(-1)?.offset ?? 0) < LEAST_GAP_BYTES) return;
      checkpoints.push({ format: 1, offset: at, state, encoding: joiner.encoding });
      while (checkpoints.length > 1 && checkpoints[1].offset < at - REMEMBERED_BYTES)
        checkpoints.shift();
    });
  }

  checkpoint(offset: number): string | undefined {
    const found = this.#checkpoints.findLast((checkpoint) => checkpoint.offset <= offset);
    return found && JSON.stringify(found);
  }
}

function streamOf<State>(
  pieces: Pieces<State>,
  skipped: number,
  onMark: (state: State, passed: number) => void,
): ByteStream {
  let passed = 0;
  let failure: { error: unknown } | undefined;
  function next(): Uint8Array | undefined {
    for (let step = pieces.next(); !step.done; step = pieces.next()) {
      if ('state' in step.value) {
        onMark(step.value.state, passed);
        continue;
      }
      const wanted = step.value.subarray(Math.max(0, skipped - passed));
      passed += step.value.length;
      if (wanted.length > 0) return wanted;
    }
    return undefined;
  }
  return {
    read() {
      // A generator that has failed would seem to have ended well.
      if (failure) throw failure.error;
      try {
        return next();
      } catch (error) {
        failure = { error };
        throw error;
      }
    },
  };
}
