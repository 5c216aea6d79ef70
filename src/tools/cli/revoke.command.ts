import type { INestApplicationContext } from '@nestjs/common';
import { type Command, Option } from 'commander';
import { AuthorizationsService, BulkRevocationService } from '../../modules/authorizations';
import {
  BackOfficeService,
  bulkFilterOf,
  BulkRevocationDto,
  type BulkRevocationResult,
} from '../../modules/back-office';
import { type ListTally, RevocationListService } from '../../modules/import';
import { SetupError, type StepOptions, validated } from '../../platform';
import { ACTOR, type CommandContext, sandboxOption } from './command-context';
import { reportBadRow, reportProgress } from './file-report';
import type { StopHandler } from './stop-handler';
import { EXIT, formatCount, print, printError, printTable, showProgress } from './terminal';

interface RevokeOptions {
  id?: string;
  file?: string;
  customer?: string;
  merchant?: string;
  shop?: string;
  reason: string;
  operator?: string;
  dryRun?: boolean;
}

const NOTHING_LEFT = 'Revoked 0: nothing unrevoked matches.';
const FLAGS: Record<string, string> = {
  customerId: '--customer',
  authClientId: '--merchant',
  referenceMerchantId: '--shop',
};

export function addRevoke(program: Command, context: CommandContext): void {
  program
    .command('revoke')
    .description(
      "revoke one authorization, a list, or all of a customer's or a merchant's; safe to repeat",
    )
    .addOption(new Option('--id <id>', 'one authorization').conflicts(['customer', 'merchant']))
    .addOption(
      new Option(
        '--file <file>',
        'ids or access tokens, one on each line; - for standard input',
      ).conflicts(['id', 'customer', 'merchant']),
    )
    .option('--customer <customerId>', "all of a customer's authorizations")
    .option('--merchant <authClientId>', "all of a merchant's authorizations")
    .addOption(
      new Option(
        '--shop <referenceMerchantId>',
        'only those of this shop, when several share the client id',
      ).conflicts(['id', 'file']),
    )
    .requiredOption('--reason <text>', 'sent to Alipay+, and kept in the history')
    .option('--operator <name>', 'who is doing this, for the history')
    .option('--dry-run', 'count the matches, and revoke nothing')
    .addOption(sandboxOption())
    .action(async (options: RevokeOptions, command: Command) => {
      const { id, file, customer, merchant, shop, reason, operator, dryRun } = options;
      if ((id ?? file ?? customer ?? merchant) === undefined) {
        throw new SetupError('Say what to revoke: --id, --file, --customer or --merchant.');
      }
      const request = validated(BulkRevocationDto, {
        customerId: customer,
        authClientId: merchant,
        referenceMerchantId: shop,
        reason,
        operator,
        dryRun,
      });

      await context.withService(command, (app) => {
        if (file !== undefined) return revokeList(app, file, request, context.stop);
        if (id !== undefined) return revokeOne(app, id, request);
        return revokeMatches(app, request, context.stop);
      });
    });
}

async function revokeOne(app: INestApplicationContext, id: string, request: BulkRevocationDto) {
  const isAffected = request.dryRun
    ? !(await app.get(AuthorizationsService).get(id)).isRevoked
    : await app.get(BackOfficeService).revoke(id, request, ACTOR);
  if (isAffected || request.dryRun) printRevoked(Number(isAffected), request.dryRun);
  else print(NOTHING_LEFT);
}

async function revokeMatches(
  app: INestApplicationContext,
  request: BulkRevocationDto,
  stop: StopHandler,
) {
  const { dryRun, authClientId } = request;
  if (authClientId) await printShops(app, request);
  const revokeAll = (steps?: StepOptions) =>
    app.get(BackOfficeService).revokeAll(request, ACTOR, steps);
  const result = await (dryRun ? revokeAll() : stop.inSteps(printRevoked, revokeAll));
  const { matched, revoked, complete, unknownFields = [] } = result;

  if (!complete) reportUnfinished(result);
  if (dryRun) printRevoked(matched, dryRun);
  else if (revoked > 0 || !complete || unknownFields.length > 0) printRevoked(revoked);
  else print(NOTHING_LEFT);
  // The exit code stays 0, because scripts revoke for customers who never had an authorization.
  for (const field of unknownFields) {
    print(
      `No authorization, live or revoked, has the id given to ${FLAGS[field]}. Is it mistyped?`,
    );
  }
}

/** Several shops can share a client id, and the operator may have meant only one of them. */
async function printShops(app: INestApplicationContext, request: BulkRevocationDto) {
  const { shops } = await app.get(BulkRevocationService).preview(bulkFilterOf(request));
  if (new Set(shops.map((shop) => shop.referenceMerchantId)).size < 2) return;
  print('Several shops share this client id. --shop limits the command to one of them.');
  printTable([
    ['SHOP', 'NAME', 'UNREVOKED'],
    ...shops.map((shop) => [shop.referenceMerchantId, shop.merchantName, formatCount(shop.count)]),
  ]);
}

async function revokeList(
  app: INestApplicationContext,
  file: string,
  request: BulkRevocationDto,
  stop: StopHandler,
) {
  const { reason, operator, dryRun = false } = request;
  const revocation = { source: 'BACK_OFFICE', actor: ACTOR, reason, operator } as const;
  let tally: ListTally = { revoked: 0, alreadyRevoked: 0, unknown: 0, refused: 0 };
  const summariseList = () => {
    const { revoked, alreadyRevoked, unknown, refused } = tally;
    showProgress('');
    printRevoked(revoked, dryRun);
    print(
      `Already revoked ${formatCount(alreadyRevoked)}, not on record ${formatCount(unknown)}, refused ${formatCount(refused)}.`,
    );
    if (unknown > 0 && !dryRun) {
      print('A token that is not on record will be revoked if it arrives.');
    }
  };
  const observer = {
    unknown(line: number) {
      printError(`line ${line}: no authorization has this id or access token`);
    },
    refused: reportBadRow,
    progressed(soFar: ListTally, fraction?: number) {
      tally = soFar;
      return reportProgress(tally.revoked + tally.alreadyRevoked + tally.unknown, fraction);
    },
  };

  const signal = stop.gracefully(summariseList);
  await app.get(RevocationListService).revokeAll(file, revocation, dryRun, observer, signal);
  summariseList();
  if (tally.unknown + tally.refused > 0) process.exitCode = EXIT.foundProblems;
}

function reportUnfinished({ remaining = 0, lockedIds = [] }: BulkRevocationResult): void {
  for (const id of lockedIds) printError(`${id} is locked by another database client.`);
  printError(`Not finished: ${formatCount(remaining)} still unrevoked. Run this again.`);
  process.exitCode = EXIT.foundProblems;
}

function printRevoked(count: number, dryRun = false): void {
  if (dryRun) print(`Dry run: would revoke ${formatCount(count)}.`);
  else if (count === 0) print('Revoked 0.');
  else print(`Revoked ${formatCount(count)}. A running worker will notify Alipay+.`);
}
