import { Command } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { addFileCommands } from './commands/files.ts';
import { addIndexCommands } from './commands/indexes.ts';
import { addJobCommands } from './commands/jobs.ts';
import { addProjectCommands } from './commands/projects.ts';
import { addQueryCommands } from './commands/queries.ts';
import { addServerCommands } from './commands/server.ts';
import { addTestCommand } from './commands/tests.ts';
import { addTokenCommands } from './commands/tokens.ts';
import { addTriggerCommands } from './commands/triggers.ts';
import { addValidateCommand } from './commands/validate.ts';

const EXAMPLES = `
Examples:
  xqless eval 'count(//item)' -i shop.xml
  xqless run report.xq -b year=2026
  xqless rows //item -c Name=name -c Price=price -i shop.xml
  xqless validate invoices/ --schema invoice.xsd --schema rules.sch
  xqless serve
  xqless files put invoices/ --url https://api.example.com`;

/** Commands import what is heavy only when they run, so that each starts quickly. */
export function createProgram(): Command {
  const program = new Command('xqless')
    .description('XQuery on local files, as a local server, or against a deployment.')
    .version(manifest.version)
    .addHelpText('after', EXAMPLES)
    .exitOverride()
    .configureOutput({
      outputError(text, write) {
        const advice = text.includes('Did you mean') ? '' : ' (add --help to see the usage)';
        write(
          `${text
            .trim()
            .replace(/^error:/, 'xqless:')
            .replace('\n', ' ')}${advice}\n`,
        );
      },
    });
  addQueryCommands(program);
  addValidateCommand(program);
  addTestCommand(program);
  addServerCommands(program);
  addProjectCommands(program);
  addFileCommands(program);
  addIndexCommands(program);
  addJobCommands(program);
  addTriggerCommands(program);
  addTokenCommands(program);
  return program;
}
