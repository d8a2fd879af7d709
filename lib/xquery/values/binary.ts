import { type AtomicType, XS } from './atomic-type.ts';
import { BoxedAtomic } from './atomic.ts';

const HEX = /^[\dA-Fa-f]*$/;
/** Before padding, the bits that belong to no byte must be zero. */
const BASE64 = /^[A-Za-z\d+/]*(?:[AEIMQUYcgkosw048]=|[AQgw]==)?$/;

/** An `xs:hexBinary` or `xs:base64Binary`. */
export class Binary extends BoxedAtomic {
  readonly bytes: Uint8Array;
  readonly type: AtomicType;

  constructor(bytes: Uint8Array, type: AtomicType = XS.base64Binary) {
    super();
    this.bytes = bytes;
    this.type = type;
  }

  static tryParse(text: string, type: AtomicType): Binary | undefined {
    if (type === XS.hexBinary) {
      const isValid = text.length % 2 === 0 && HEX.test(text);
      return isValid ? new Binary(Buffer.from(text, 'hex'), type) : undefined;
    }
    const compact = text.replace(/[ \t\r\n]+/g, '');
    const isValid = compact.length % 4 === 0 && BASE64.test(compact);
    return isValid ? new Binary(Buffer.from(compact, 'base64'), type) : undefined;
  }

  compare(other: Binary): number {
    return Buffer.compare(this.bytes, other.bytes);
  }

  toString(): string {
    const buffer = Buffer.from(this.bytes.buffer, this.bytes.byteOffset, this.bytes.length);
    if (this.type === XS.hexBinary) return buffer.toString('hex').toUpperCase();
    return buffer.toString('base64');
  }
}
