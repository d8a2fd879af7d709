import { Stack } from 'aws-cdk-lib';
import { evaluate } from 'xqless';
import { Xqless } from 'xqless/cdk';
import { XqlessClient } from 'xqless/client';

const client = new XqlessClient({ url: 'http://localhost:8984' });
const [row] = await client.rows({ rows: '//item', columns: { Name: 'name' } });
export const name: string | null = row.Name;
// @ts-expect-error There is no such column.
export const price = row.Price;
// @ts-expect-error A timeout is a number.
evaluate('1', { timeout: '1' });
// @ts-expect-error There is no such property.
export const service = new Xqless(new Stack(), 'Queries', { colour: 'red' });
