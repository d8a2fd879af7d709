import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import type { Plugin } from 'esbuild';
import { ROOT } from './bundle-options.ts';

/** Each language's stemmer is a module of its own. */
export const STEMMERS: readonly string[] =
  readFileSync(join(ROOT, 'lib/xquery/words/stemmers.ts'), 'utf8').match(
    /@orama\/stemmers\/\w+/g,
  ) ?? [];

/** A stand-in serves only imports by name. These packages may also call or re-export a module. */
const IMPORTS_FREELY = /node_modules[\\/](?!@aws-lambda-powertools[\\/]logger)/;

/**
 * esbuild reads an imported name from the module's object at each use, and keeps that object's
 * prototype. So a prototype that forwards to the real module defers its loading to the first use.
 */
function standIn(specifier: string, require = 'require'): string {
  return `let loaded;
module.exports = Object.create(new Proxy({}, {
  get(_, name, holder) {
    if (name === '__esModule') return undefined;
    const value = (loaded ??= ${require}(${JSON.stringify(specifier)}))[name];
    Object.defineProperty(holder, name, { value, configurable: true });
    return value;
  },
}));`;
}

/**
 * Loads Node's own modules, and the packages in `files`, when a name from them is first used.
 * Most requests need few of them, and `import` would load each with all that it can export:
 * `node:http` alone brings the fetch classes, which take longer than the engine.
 */
export function onFirstUse(files: Record<string, string> = {}): Plugin {
  const namespace = 'on-first-use';
  return {
    name: namespace,
    setup(plugin) {
      plugin.onResolve({ filter: /^[^./]/ }, ({ path, importer, namespace: from }) => {
        if (from === namespace || IMPORTS_FREELY.test(importer)) return undefined;
        if (Object.hasOwn(files, path)) return { path: `./${files[path]}`, namespace };
        return isBuiltin(path) ? { path, namespace } : undefined;
      });
      plugin.onResolve({ filter: /^/, namespace }, ({ path }) => ({ path, external: true }));
      plugin.onLoad({ filter: /^/, namespace }, ({ path }) => ({ contents: standIn(path) }));
    },
  };
}

/** The same for packages that stay outside a bundle. */
export function packagesOnFirstUse(packages: readonly string[]): Plugin {
  const namespace = 'package-on-first-use';
  // A stand-in is CommonJS, which has no `import.meta`, so it gets `require` from this module.
  const loader = 'package-loader';
  const loaderCode = `export const load = (name) =>
    process.getBuiltinModule('node:module').createRequire(import.meta.url)(name);`;
  return {
    name: namespace,
    setup(plugin) {
      plugin.onResolve({ filter: /^[^./]/ }, ({ path }) =>
        packages.includes(path) || path === loader ? { path, namespace } : undefined,
      );
      plugin.onLoad({ filter: /^/, namespace }, ({ path }) => ({
        contents: path === loader ? loaderCode : standIn(path, `require('${loader}').load`),
      }));
    },
  };
}
