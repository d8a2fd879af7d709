export type { XqlessProps } from './props.ts';
export { Xqless } from './xqless.ts';
