export type { ModuleTargetProps } from './module-target.ts';
export type { XqlessProps } from './props.ts';
export { Xqless } from './xqless.ts';
