// Stands in for Lambda's runtime: loads the handler, and answers the parent's invocations.
import { pathToFileURL } from 'node:url';

const [file, name] = process.argv[2].split('.');
const loading = import(pathToFileURL(`${file}.mjs`).href);

process.on('disconnect', () => process.exit());
process.on('message', async ({ event, deadline }) => {
  const context = {
    awsRequestId: crypto.randomUUID(),
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  try {
    process.send({ result: await (await loading)[name](event, context) });
  } catch (error) {
    process.send({ error: error.stack });
  }
});
