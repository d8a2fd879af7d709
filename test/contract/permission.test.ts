import { expect, test } from 'vitest';
import { allows, narrow } from '../../lib/contract/permission.ts';

test('a permission includes the lower ones and no higher one', () => {
  expect(allows('write', 'read')).toBe(true);
  expect(allows('write', 'write')).toBe(true);
  expect(allows('write', 'create')).toBe(false);
});

test('a requested permission narrows the held one and never widens it', () => {
  expect(narrow('admin', 'read')).toBe('read');
  expect(narrow('read', 'admin')).toBe('read');
  expect(narrow('write')).toBe('write');
});
