import { type Command, Option } from 'commander';
import { AuthorizationsService } from '../authorizations';
import { BackOfficeService, BulkRevocationDto } from '../back-office';
import { SetupError, validated } from '../platform';
import { ACTOR, type CommandContext, sandboxOption } from './command-context';
import { count, say } from './terminal';

interface RevokeOptions {
  id?: string;
  customer?: string;
  merchant?: string;
  reason: string;
  operator?: string;
  dryRun?: boolean;
}

export function addRevoke(program: Command, context: CommandContext): void {
  program
    .command('revoke')
    .description("revoke one authorization, or all of a customer's or a merchant's; safe to repeat")
    .addOption(new Option('--id <id>', 'one authorization').conflicts(['customer', 'merchant']))
    .option('--customer <customerId>', "all of a customer's")
    .option('--merchant <authClientId>', "all of a merchant's")
    .requiredOption('--reason <text>', 'sent to Alipay+, and kept in the history')
    .option('--operator <name>', 'who is doing this, for the history')
    .option('--dry-run', 'only count them')
    .addOption(sandboxOption())
    .action(async (options: RevokeOptions, command: Command) => {
      const { id, customer, merchant, reason, operator, dryRun } = options;
      if ((id ?? customer ?? merchant) === undefined) {
        throw new SetupError('Say what to revoke: --id, --customer or --merchant.');
      }
      const order = validated(BulkRevocationDto, {
        customerId: customer,
        authClientId: merchant,
        reason,
        operator,
        dryRun,
      });

      const affected = await context.withService(command, async (app) => {
        const backOffice = app.get(BackOfficeService);
        if (id === undefined) {
          const { matched, revoked } = await backOffice.revokeAll(order, ACTOR);
          return dryRun ? matched : revoked;
        }
        if (dryRun) return Number(!(await app.get(AuthorizationsService).get(id)).isRevoked);
        return Number(await backOffice.revoke(id, order, ACTOR));
      });

      if (dryRun) say(`Dry run: would revoke ${count(affected)}.`);
      else if (affected === 0) say('Revoked 0: nothing unrevoked matches.');
      else say(`Revoked ${count(affected)}. A running worker will notify Alipay+.`);
    });
}
