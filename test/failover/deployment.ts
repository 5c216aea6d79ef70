import { audit, NO_FINDINGS, revocationsOf } from '../faults/audit';
import { statusOf } from '../faults/flows';
import { Fleet } from '../faults/rig/fleet';
import { Postgres } from '../faults/rig/postgres';
import { within } from '../faults/rig/timing';
import { Traffic } from '../faults/traffic';

/** Two instances with a journal on a server of its own. */
export class Deployment {
  readonly fleet = new Fleet();
  private readonly journal = new Postgres();
  private traffic: Traffic;

  async start(DATABASE_URL) {
    await this.fleet.start({ DATABASE_URL, JOURNAL_DATABASE_URL: await this.journal.create() });
  }

  /**
   * Makes the database go back in time under traffic, and expects every promise to be kept.
   *
   * `mark` fixes the moment that it goes back to. `goBack` leaves the database there, read-only, so
   * that the loss can be counted before the service mends it. `resume` lets it take writes again.
   */
  async expectToOutlive({ before, after, mark, goBack, resume }) {
    const traffic = (this.traffic = new Traffic(this.fleet.callers));
    await traffic.next(50);
    const from = await mark();
    await traffic.next(50);
    // Alipay+ misses the last notices, so only the journal knows that they are owed.
    this.fleet.alipay.behaviour = 'down';
    const unheard = await traffic.next(20);
    const { unbound } = traffic;
    const originals = await revocationsOf(before, unbound);

    const { lost, to } = await traffic.whileTrying(unbound.slice(-70), async () => {
      await goBack();
      const to = Date.now();
      const lost = traffic.unbound.length - (await revocationsOf(after, traffic.unbound)).length;
      expect(unheard.filter((binding) => this.fleet.hasHeardOf(binding))).toEqual([]);
      this.fleet.alipay.behaviour = 'healthy';
      await resume();
      await traffic.next(50);
      return { lost, to };
    });
    await traffic.stop();
    const pending = `SELECT FROM deliveries WHERE status = 'PENDING'`;
    await within(120, async () => (await after.rows(pending)).length === 0);

    expect(lost).toBeGreaterThanOrEqual(70);
    expect(await traffic.tryAll()).toBe(0);
    const site = { fleet: this.fleet, rows: (text) => after.rows(text) };
    const { findings, figures } = await audit(site, traffic, { from, to });
    const [{ restored }] = await after.rows('TABLE journal_state');
    process.stdout.write(`${JSON.stringify({ lost, restored, ...figures })}\n`);
    expect(findings).toEqual(NO_FINDINGS);
    expect(restored).toBeGreaterThanOrEqual(lost);
    expect(await revocationsOf(after, unbound)).toEqual(originals);
    expect(await statusOf(this.fleet.callers[0].cancelToken(unheard[0]))).toBe('S');
  }

  async stop() {
    await this.traffic?.stop();
    await this.fleet.stop();
    await this.journal.discard();
  }
}
