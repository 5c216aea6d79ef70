import type { Command } from 'commander';
import {
  CustomerDto,
  CustomerExportService,
  EraseCustomerDto,
  ErasureService,
} from '../../modules/privacy';
import { validated } from '../../platform';
import { ACTOR, type CommandContext, sandboxOption } from './command-context';
import { EXIT, formatCount, print } from './terminal';

const WAITS_SHOWN = 5;

type Progress = Awaited<ReturnType<ErasureService['erase']>>;

export function addCustomer(program: Command, context: CommandContext): void {
  const customer = program
    .command('customer')
    .description('export or erase what is held about a customer')
    .addOption(sandboxOption());

  customer
    .command('export')
    .description('print everything that is held about a customer as JSON, without any token')
    .argument('<id>', "the customer's id")
    .action(async (id: string, _options, command: Command) => {
      const { customerId } = validated(CustomerDto, { customerId: id });
      const exported = await context.withService(command, (app) =>
        app.get(CustomerExportService).export(customerId, { name: ACTOR }),
      );
      print(escapeControlCodes(JSON.stringify(exported, null, 2)));
    });

  customer
    .command('erase')
    .description("end a customer's authorizations, and erase their data; this cannot be undone")
    .argument('<id>', "the customer's id")
    .requiredOption('--reason <text>', 'sent to Alipay+, and then erased')
    .option('--operator <name>', 'who is doing this, for the history')
    .action(async (customerId: string, options: object, command: Command) => {
      const request = validated(EraseCustomerDto, { ...options, customerId });
      await context.withService(command, async (app) => {
        let summarise = reportUnknownProgress;
        const signal = context.stop.gracefully(() => {
          summarise();
        });
        const erasure = app.get(ErasureService);
        const progress = await erasure.erase(request, { name: ACTOR }, signal);
        summarise = () => {
          reportProgress(progress);
        };
        signal.throwIfAborted();
        summarise();
      });
    });
}

function reportUnknownProgress(): void {
  print('The erasure was cut short, and some authorizations may still be live. Run this again.');
}

function reportProgress(progress: Progress): void {
  const { finished, authorizationIds, remaining, waitingFor, waitCounts, boundAgain } = progress;
  const found = authorizationIds.length;
  print(
    found === 0
      ? 'No authorization has this customer id. It has been erased already, or is not known.'
      : `Erased ${formatCount(found - remaining)} of ${formatCount(found)}.`,
  );
  print(finished ? 'The erasure is finished.' : 'A worker finishes the erasure. It waits for:');
  for (const { message } of waitingFor.slice(0, WAITS_SHOWN)) print(`  ${message}`);
  const waits = waitCounts.reduce((sum, { count }) => sum + count, 0);
  if (waits > WAITS_SHOWN) print(`  And ${formatCount(waits - WAITS_SHOWN)} more.`);
  if (boundAgain > 0) {
    print(
      `The customer has bound again, and has ${formatCount(boundAgain)} live. Run this again to erase those too.`,
    );
  }

  // Waiting is usual. It is a problem if a merchant can still debit, or an operator must act.
  const isProblem = waitCounts.some(
    ({ kind, status }) => kind === 'REVOCATION' || kind === 'AUTH_CODE' || status === 'FAILED',
  );
  if (isProblem) process.exitCode = EXIT.foundProblems;
}

/** JSON leaves these codes as they are, and `print` would replace them. Escapes lose nothing. */
function escapeControlCodes(json: string): string {
  return json.replace(/[\x7f-\x9f]/g, (code) => `\\u00${code.charCodeAt(0).toString(16)}`);
}
