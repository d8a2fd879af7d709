let collect: (() => void) | undefined;

/**
 * Forces a full collection. Starting Node with `--expose-gc` would void the cached code of its own
 * modules and slow the start of every worker and thread, so the flag is set only for a moment.
 */
export function collectGarbage(): void {
  if (!collect) {
    const v8 = process.getBuiltinModule('node:v8');
    v8.setFlagsFromString('--expose-gc');
    collect = process
      .getBuiltinModule('node:vm')
      .runInNewContext('globalThis.gc') as typeof collect;
    v8.setFlagsFromString('--no-expose-gc');
  }
  collect?.();
}

let runMicrotasks: (() => void) | undefined;

/**
 * V8 keeps the target of each `WeakRef` until microtasks have run, which is never during a query.
 * Running those of an empty context ends that hold, and runs none of ours.
 */
export function releaseWeakTargets(): void {
  if (!runMicrotasks) {
    const vm = process.getBuiltinModule('node:vm');
    const context = vm.createContext({}, { microtaskMode: 'afterEvaluate' });
    const nothing = new vm.Script('');
    runMicrotasks = () => void nothing.runInContext(context);
  }
  runMicrotasks();
}
