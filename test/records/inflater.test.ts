/** If these fail under a new Node, the undocumented handle of its zlib streams has changed. */
import { constants, deflateRawSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Inflater } from '../../lib/processor/archives/streams/inflater.ts';

const TEXT = Buffer.from('<r>one record</r>'.repeat(100));

test("Node's zlib handle inflates piece by piece, and counts what it read and wrote", () => {
  const packed = deflateRawSync(TEXT);
  const input = Buffer.concat([packed, Buffer.from('trailer')]);
  const [inflater, output] = [new Inflater(), Buffer.alloc(2 * TEXT.length)];
  const first = inflater.write(constants.Z_NO_FLUSH, input, output.subarray(0, 100));
  const read = first?.read ?? 0;
  const second = inflater.write(constants.Z_NO_FLUSH, input.subarray(read), output.subarray(100));
  inflater.close();
  expect(first?.written).toBe(100);
  expect(second).toEqual({ read: packed.length - read, written: TEXT.length - 100 });
  expect(output.subarray(0, TEXT.length)).toEqual(TEXT);
});

test("Node's zlib handle goes on from an earlier window", () => {
  const [inflater, output] = [new Inflater(TEXT), Buffer.alloc(TEXT.length)];
  inflater.write(constants.Z_NO_FLUSH, deflateRawSync(TEXT, { dictionary: TEXT }), output);
  inflater.close();
  expect(output).toEqual(TEXT);
});

test("Node's zlib handle reports faulty data at once", () => {
  const inflater = new Inflater();
  const step = inflater.write(constants.Z_NO_FLUSH, Buffer.from([0xff, 0xff]), Buffer.alloc(10));
  inflater.close();
  expect(step).toBeUndefined();
});
