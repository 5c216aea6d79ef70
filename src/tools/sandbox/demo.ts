import type { NestModule } from '../../platform';
import { type Exchange, generateCredentials, maskTokens } from '../simulator';
import { type Expect, SCENES } from './demo-scenes';
import { EmbeddedPostgres } from './embedded-postgres';
import { LocalService } from './local-service';

/** Plays each flow on a throwaway database, and returns whether every outcome was as expected. */
export async function playDemo(
  modules: NestModule[],
  print: (line: string) => void,
  signal: AbortSignal,
): Promise<boolean> {
  const tally = { passed: 0, failed: 0 };
  const expect: Expect = (claim, actual, expected) => {
    tally[actual === expected ? 'passed' : 'failed']++;
    if (actual === expected) print(`  ok    ${claim}`);
    else print(`  FAIL  ${claim}: got ${String(actual)}, not ${String(expected)}`);
  };

  const [postgres, journal] = [new EmbeddedPostgres(), new EmbeddedPostgres()];
  print(`Using ${postgres.programs.description}.`);
  try {
    const service = new LocalService(generateCredentials());
    const [databaseUrl, JOURNAL_DATABASE_URL] = await Promise.all([
      postgres.start(),
      journal.start(),
    ]);
    await service.start({ databaseUrl, modules, environment: { JOURNAL_DATABASE_URL } });
    service.alipay.on('exchange', (exchange) => {
      print(transcriptOf(exchange));
    });
    try {
      for (const [title, play] of Object.entries(SCENES)) {
        signal.throwIfAborted();
        print(`\n${title}`);
        await play(service, expect);
      }
    } finally {
      await service.stop();
    }
  } finally {
    await Promise.all([postgres.discard(), journal.discard()]);
  }
  print(`\n${tally.passed} passed, ${tally.failed} failed`);
  return tally.failed === 0;
}

function transcriptOf({ from, api, request, answer, behaviour }: Exchange): string {
  return [
    `        ${from} calls ${api}`,
    `          > ${JSON.stringify(maskTokens(request))}`,
    `          < ${answer ? JSON.stringify(maskTokens(answer)) : `no answer (${behaviour})`}`,
  ].join('\n');
}
