/** Keeps the most recently used values up to a total weight, or one value that is heavier than that. */
export class BoundedCache<Value> {
  readonly #capacity: number;
  /** In order of use, oldest first. */
  readonly #entries = new Map<string, { value: Value; weight: number; round: number }>();
  #weight = 0;
  #round = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  get(key: string): Value | undefined {
    const entry = this.#entries.get(key);
    if (!entry) return undefined;
    this.#entries.delete(key);
    this.#entries.set(key, entry);
    entry.round = this.#round;
    return entry.value;
  }

  set(key: string, value: Value, weight: number): void {
    this.delete(key);
    this.makeRoom(weight);
    this.#entries.set(key, { value, weight, round: this.#round });
    this.#weight += weight;
  }

  /** From now on, `offer` may drop all that has been used so far. */
  startRound(): void {
    this.#round++;
  }

  /**
   * As `set`, but it declines rather than drop a value that this round has used. So a repeated scan
   * of more than fits keeps finding the part that does.
   */
  offer(key: string, value: Value, weight: number): boolean {
    this.delete(key);
    if (weight > this.#capacity) return false;
    for (const [oldest, { round }] of this.#entries) {
      if (this.#weight + weight <= this.#capacity) break;
      if (round === this.#round) return false;
      this.delete(oldest);
    }
    this.set(key, value, weight);
    return true;
  }

  makeRoom(weight: number): void {
    for (const oldest of this.#entries.keys()) {
      if (this.#weight + weight <= this.#capacity) break;
      this.delete(oldest);
    }
  }

  delete(key: string): void {
    this.#weight -= this.#entries.get(key)?.weight ?? 0;
    this.#entries.delete(key);
  }
}
