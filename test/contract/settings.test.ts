import { expect, test } from 'vitest';
import { readSettings } from '../../lib/contract/settings.ts';

test('the environment overrides the defaults', () => {
  expect(
    readSettings({ XQLESS_REQUEST_SECONDS: '0.5', XQLESS_ALLOWED_HOSTS: 'a.test, b.test' }),
  ).toMatchObject({
    requestSeconds: 0.5,
    memoryMegabytes: 1024,
    allowedHosts: ['a.test', 'b.test'],
  });
});

test.each([
  ['XQLESS_WORKERS', '1.5'],
  ['XQLESS_MEMORY_MEGABYTES', '2GB'],
  ['XQLESS_JOB_SECONDS', '0'],
  ['XQLESS_JOB_SECONDS', '999999999'],
  ['XQLESS_ENGINE', 'other'],
])('%s=%s is refused by name', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(name);
});
