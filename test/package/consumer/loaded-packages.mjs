// Imports the entry that it is given, and prints each package that this makes xqless import.
import { register } from 'node:module';

const hook = `
  import { writeSync } from 'node:fs';
  export function resolve(name, context, next) {
    const isOurs = context.parentURL?.includes('/xqless/dist/');
    if (isOurs && !/^(\\.|node:)/.test(name)) writeSync(1, name + '\\n');
    return next(name, context);
  }`;
register(`data:text/javascript,${encodeURIComponent(hook)}`);
await import(process.argv[2]);
