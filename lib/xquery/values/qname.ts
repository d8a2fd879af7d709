import { type AtomicType, XS } from './atomic-type.ts';
import { BoxedAtomic } from './atomic.ts';

/** An absent namespace or prefix is the empty string. */
export class QName extends BoxedAtomic {
  readonly uri: string;
  readonly local: string;
  readonly prefix: string;

  constructor(uri: string, local: string, prefix = '') {
    super();
    this.uri = uri;
    this.local = local;
    this.prefix = prefix;
  }

  get type(): AtomicType {
    return XS.QName;
  }

  /** `Q{uri}local`: equal for equal names, so it serves as a key. */
  get expanded(): string {
    return `Q{${this.uri}}${this.local}`;
  }

  equals(other: QName): boolean {
    return this.local === other.local && this.uri === other.uri;
  }

  toString(): string {
    return this.prefix === '' ? this.local : `${this.prefix}:${this.local}`;
  }
}
