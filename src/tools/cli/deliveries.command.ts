import type { Command } from 'commander';
import { SetupError, validated } from '../../platform';
import {
  BacklogService,
  DeliveriesQuery,
  DeliveriesService,
  DiscardDto,
  ReplayDto,
  ReplayOneDto,
} from '../../platform/events';
import { ACTOR, type CommandContext, sandboxOption } from './command-context';
import { formatCount, print, printError, printTable } from './terminal';

const SINCE = 'created from this time on, such as 2027-01-31T10:00:00+08:00, or a date in UTC';

type ReplayFlags = Partial<Record<keyof ReplayDto, string>>;

const upperCase = (text: string) => text.toUpperCase();
const dateAsMidnightUtc = (text: string) =>
  /^\d{4}-\d\d-\d\d$/.test(text) ? `${text}T00:00:00Z` : text;

export function addDeliveries(program: Command, context: CommandContext): void {
  const deliveries = program
    .command('deliveries')
    .description('list, replay and discard deliveries to Alipay+ and other subscribers')
    .addOption(sandboxOption());
  const withDeliveries = <T>(command: Command, work: (service: DeliveriesService) => Promise<T>) =>
    context.withService(command, (app) => work(app.get(DeliveriesService)));

  deliveries
    .command('list', { isDefault: true })
    .description('list pending and failed deliveries, newest first')
    .option('--status <status>', 'pending, failed, delivered or discarded', upperCase)
    .option('--subscriber <name>', 'only for this subscriber')
    .option('--since <time>', SINCE, dateAsMidnightUtc)
    .option('--limit <number>', 'at most this many, up to 200')
    .option('--cursor <cursor>', 'continue from an earlier page')
    .action(async (options: object, command: Command) => {
      const query = validated(DeliveriesQuery, options);
      const [{ items, nextCursor }, backlogs] = await context.withService(command, (app) =>
        Promise.all([app.get(DeliveriesService).list(query), app.get(BacklogService).read()]),
      );
      for (const { subscriber, pausedUntil } of backlogs) {
        if (!pausedUntil) continue;
        printError(
          `${subscriber} is paused until ${pausedUntil.toISOString()}, as its Retry-After asked.`,
        );
      }
      if (items.length === 0) {
        print(`No ${query.status?.toLowerCase() ?? 'pending or failed'} deliveries.`);
        return;
      }
      printTable([
        ['ID', 'SUBSCRIBER', 'STATUS', 'ATTEMPTS', 'CREATED', 'AUTHORIZATION', 'LAST ERROR'],
        ...items.map((item) => [
          ...[item.id, item.subscriber, item.status, String(item.attempts)],
          ...[item.createdAt.toISOString(), item.authorizationId, item.lastError ?? ''],
        ]),
      ]);
      if (nextCursor) print(`There are more: add --cursor ${nextCursor}`);
    });

  deliveries
    .command('replay')
    .description('send one delivery again, or all failed ones since a time')
    .argument('[id]', 'one delivery')
    .option('--since <time>', SINCE, dateAsMidnightUtc)
    .option('--status <status>', 'failed (the default), or pending to retry those now', upperCase)
    .option('--subscriber <name>', 'only for this subscriber')
    .option('--reason <text>', 'why, for the record')
    .option('--operator <name>', 'who is doing this, for the record')
    .action(async (id: string | undefined, options: ReplayFlags, command: Command) => {
      const { reason, operator, ...filter } = options;
      if ((id === undefined) === (Object.keys(filter).length === 0)) {
        throw new SetupError('Give either the id of a delivery, or --since.');
      }
      const summarise = (count: number) => {
        print(`Queued ${formatCount(count)} again.`);
      };
      const { replayed } = await withDeliveries(command, (service) =>
        id === undefined
          ? context.stop.inSteps(summarise, (steps) =>
              service.replaySince(validated(ReplayDto, options), ACTOR, steps),
            )
          : service.replay(id, validated(ReplayOneDto, { reason, operator }), ACTOR),
      );
      if (id !== undefined && replayed === 0) {
        print('An attempt is under way, so nothing was queued.');
      } else summarise(replayed);
    });

  deliveries
    .command('discard')
    .description('close a failed delivery that can never succeed')
    .argument('<id>')
    .requiredOption('--reason <text>', 'why, for the record')
    .option('--operator <name>', 'who is doing this, for the record')
    .action(async (id: string, options: object, command: Command) => {
      const order = validated(DiscardDto, options);
      const { subscriber, changed } = await withDeliveries(command, (service) =>
        service.discard(id, order, ACTOR),
      );
      if (!changed) print(`Delivery ${id} had been discarded before. The first reason stays.`);
      else print(`Discarded delivery ${id}. It will not be sent to ${subscriber} again.`);
    });

  deliveries
    .command('retire')
    .description('stop queueing for a removed subscriber, and drop its undelivered events')
    .argument('<subscriber>')
    .action(async (subscriber: string, _options, command: Command) => {
      const summarise = (soFar: number) => {
        print(`Dropped ${formatCount(soFar)} undelivered so far.`);
      };
      const dropped = await withDeliveries(command, (service) =>
        context.stop.inSteps(summarise, (steps) => service.retire(subscriber, steps)),
      );
      print(`Retired ${subscriber}, and dropped ${formatCount(dropped)} undelivered.`);
    });
}
