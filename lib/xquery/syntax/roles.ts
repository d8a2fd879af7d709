import type { Expr } from './ast.ts';

/** How a form or a clause evaluates one of its children. */
export interface Role {
  /** Whether the child has the focus of its parent, one that the parent gives it, or none. */
  focus: 'same' | 'new' | 'absent';
  /** How often, for one evaluation of the parent. `conditional` is once at most. */
  runs: 'once' | 'conditional' | 'repeated';
  /** Whether the child may update. Updates that are `passed` make the parent an updating one. */
  updates: 'forbidden' | 'passed' | 'required';
  /** It sees variables that the parent binds. */
  scoped: boolean;
  /** The parent handles errors or updates in a way of its own, so nothing is moved into the child. */
  sealed: boolean;
}

/** Gets a child, and gives what is to stand in its place. */
export type Replace = (child: Expr, role: Role) => Expr;

export const OPERAND: Role = {
  focus: 'same',
  runs: 'once',
  updates: 'forbidden',
  scoped: false,
  sealed: false,
};
/** An operand that may not be needed. */
export const CONDITIONAL: Role = { ...OPERAND, runs: 'conditional' };
/** An argument that a built-in evaluates as often as it likes, if at all. */
export const ON_DEMAND: Role = { ...OPERAND, runs: 'repeated' };
/** An operand whose full-text matches the parent observes. */
export const SCORED: Role = { ...OPERAND, sealed: true };
/** A part of the parent's result. */
export const PART: Role = { ...OPERAND, updates: 'passed' };
/** One of the alternatives for the parent's result. */
export const BRANCH: Role = { ...PART, runs: 'conditional' };
/** Evaluated for item after item, each as the focus. */
export const PER_ITEM: Role = { ...OPERAND, focus: 'new', runs: 'repeated' };
/** Evaluated for one binding of the parent's variables after another. */
export const PER_BINDING: Role = { ...OPERAND, runs: 'repeated', scoped: true };
