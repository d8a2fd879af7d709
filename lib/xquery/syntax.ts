/** The syntax tree of a query, and the parser. */
export {
  type DecimalFormat,
  positionOf,
  type Site,
  type StaticContext,
} from './context/static-context.ts';
export { adviceOnUpdate } from './syntax/advice.ts';
export type {
  Annotation,
  Axis,
  Callee,
  CatchClause,
  Clause,
  Expr,
  ExprOf,
  GlobalVariable,
  Program,
  UserFunction,
  Variable,
} from './syntax/ast.ts';
export { clashesInFormat, faultInProperty, FORMAT_PROPERTIES } from './syntax/decimal-format.ts';
export { LEFT_OUT } from './syntax/left-out.ts';
export type { Module, NamedFunction } from './syntax/module.ts';
export { declaredNamespace, parseModule, parseSequenceType } from './syntax/parser.ts';
export { staticError } from './syntax/scanner.ts';
export { closest, didYouMean } from './syntax/suggest.ts';
export { castTargetNamed } from './syntax/types.ts';
export { parseXPath, parseXPathInBraces, parseXPathType } from './syntax/xpath.ts';
export { hiddenVariable, use } from './syntax/lowering.ts';
export { explainUnknownFunction } from './analysis/unknown-function.ts';
export {
  boundBy,
  children,
  childrenWithRoles,
  everyExpression,
  mapChildren,
  readsContextItem,
} from './syntax/walk.ts';
export { resolveLocals } from './analysis/resolve-locals.ts';
export { constant } from './optimizer/patterns.ts';
export { ERROR_VARIABLES } from './analysis/resolve-locals.ts';
export { FOCUS, POSITION, SIZE } from './optimizer/dependencies.ts';
export { Facts } from './optimizer/facts.ts';
