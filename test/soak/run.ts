// `npm run soak`. It exits with 0 (every promise kept), 1 (not so, or unfinished) or 2 (could not run).

import { Command, InvalidArgumentError } from 'commander';
import { Soak } from './soak';

const PROGRESS_MS = 15_000;
/** Past the limit, for the last notices and the audit. */
const GRACE_MS = 300_000;

const atLeast = (least) => (text) => {
  const value = Number(text.replace(/[,_](?=\d{3})/g, ''));
  if (Number.isInteger(value) && value >= least) return value;
  throw new InvalidArgumentError(`Give a whole number, ${least} or more.`);
};

const { unbindings, minutes = 10 + Math.ceil(unbindings / 10_000) } = new Command('npm run soak --')
  .description(
    'Unbinds through kills, failovers and a restore, then audits what clients were told.',
  )
  .option('--unbindings <n>', 'how many authorizations to unbind', atLeast(100), 100_000)
  .option('--minutes <n>', 'the time limit (default: 10, and 1 for each 10,000)', atLeast(1))
  .exitOverride(({ exitCode }) => process.exit(exitCode && 2))
  .parse()
  .opts();

const startedAt = Date.now();
const seconds = (since = startedAt) => Math.round((Date.now() - since) / 1000);
const number = (value) => value.toLocaleString('en');
const say = (text) => console.log(`${String(seconds()).padStart(5)} s  ${text}`);
const soak = new Soak(unbindings, say);
const cutShort = new AbortController();

function showProgress() {
  const { counts, revived } = soak.ledger;
  if (!soak.clients) return say('Still importing');
  say(`${number(counts.told)} unbound, ${number(counts.heard)} heard, ${revived.size} revived`);
}

function show(heading, figures) {
  console.log(`\n${heading}`);
  for (const [name, value] of Object.entries(figures)) {
    console.log(`  ${name.padEnd(44)}${[value].flat().map(number).join(' and ').padStart(12)}`);
  }
}

async function main() {
  say(`Importing ${number(unbindings)} authorizations. The limit is ${minutes} minutes.`);
  await soak.prepare();

  const drivenFrom = Date.now();
  const failures = [];
  await soak.drive(cutShort.signal).catch((error) => failures.push(error));
  await soak.drain().catch((error) => failures.push(error));
  for (const { message } of failures) say(`Unfinished: ${message}`);
  const drivenFor = seconds(drivenFrom);

  say('Auditing');
  const findings = {
    ...(await soak.ledger.audit(soak.cluster.primary)),
    'Faults that should lose commits but did not': soak.losses.filter((lost) => lost === 0).length,
  };
  const { merchant, wallet, support, bulk, repeats, tokensTried } = soak.clients.counts;
  show('Traffic', {
    'Unbound by cancelToken': merchant,
    'Unbound in the wallet': wallet,
    'Unbound by support': support,
    'Unbound by a bulk revocation': bulk,
    'Attempts that had to be repeated': repeats,
    'Checks answered after "unbound"': tokensTried,
    'Notices repeated': soak.ledger.counts.repeatedNotices,
    'Seconds, with the faults': drivenFor,
  });
  show('Faults', {
    ...soak.faults,
    ...soak.neighbours,
    'Unbindings that the database lost': soak.losses,
  });
  show('Resident memory of the two instances, MB', soak.memory);
  show('Findings', findings);
  return failures.length > 0 || Object.values(findings).some((count) => count > 0) ? 1 : 0;
}

async function exit(code, message = undefined) {
  if (message) console.error(message);
  await soak.stop().finally(() => process.exit(code));
}

setInterval(showProgress, PROGRESS_MS);
setTimeout(
  () => cutShort.abort(new Error('The time is up. --minutes gives more.')),
  minutes * 60_000,
);
setTimeout(() => exit(1, 'The time is up.'), minutes * 60_000 + GRACE_MS);
process.on('SIGTERM', () => cutShort.abort(new Error('It was told to stop.')));
// Ctrl-C reaches the servers too, so there is nothing left to audit.
process.on('SIGINT', () => exit(2, 'Interrupted.'));
main().then(exit, (error) => exit(soak.clients ? 1 : 2, error));
