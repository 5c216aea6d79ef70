import { setTimeout as sleep } from 'node:timers/promises';
import { times, until } from '../support';

const CLIENTS = 12;
/** Leaves the two cores that CI has some room, so that a slow answer is the service's doing. */
const PAUSE_MS = 40;
/** Clients that got no binding wait longer, and leave the cores to whatever is starting again. */
const RETRY_MS = 150;

const byResult = ({ result }) => result.resultStatus === 'S';

/** Each says whether the client was told "unbound". The wallet's two calls may go to two instances. */
const WAYS = {
  merchant: async (call, binding) => byResult(await call((to) => to.cancelToken(binding))),
  support: async (call, binding) =>
    (await call((to) => to.revoke(binding, 'complaint'))).status === 200,
  wallet: async (call, binding) => {
    await call((to) => to.consult(binding));
    return (await call((to) => to.unbind(binding))).status === 200;
  },
};

/** Clients that bind, refresh and unbind on both instances, and write down all that they are told. */
export class Traffic {
  bindings = [];
  /** Acknowledged operations, by kind. */
  told = { merchant: 0, support: 0, wallet: 0, refresh: 0 };
  /** Operations that were refused, or got no answer. */
  failed = 0;
  /** Revocations that took effect although the connection broke before the answer. */
  cutOff = 0;
  slowestMs = 0;
  /** While a restore has dropped the tables, a registration may get 500. */
  mayLackTables = false;
  /** What no fault excuses. */
  breaches = [];

  private seed = 20261220;
  private merchants = 0;
  private stopped = false;
  private clients;

  constructor(private readonly callers) {
    this.clients = Array.from({ length: CLIENTS }, async () => {
      while (!this.stopped) {
        await this.live().catch((error) => {
          this.noteFailure(error);
          return sleep(RETRY_MS);
        });
        await sleep(PAUSE_MS);
      }
    });
  }

  get total() {
    return Object.values(this.told).reduce((sum, count) => sum + count);
  }

  get unbound() {
    return this.bindings.filter(({ isUnbound }) => isUnbound);
  }

  /** Waits until so many more have been unbound, and one more has been left live. Gives the unbound. */
  async next(count) {
    const from = this.bindings.length;
    const since = (isWanted) => this.bindings.slice(from).filter(isWanted);
    const unbound = () => since(({ isUnbound }) => isUnbound);
    await until(() => unbound().length >= count && since(({ stays }) => stays).length > 0, 90);
    return unbound();
  }

  /** Tries the tokens of these bindings without a pause, for as long as `work` runs. */
  async whileTrying(bindings, work) {
    let isDone = false;
    const trying = times(2, async () => {
      while (!isDone && !this.stopped) await this.tryTokens(this.pick(bindings));
    });
    try {
      return await work();
    } finally {
      isDone = true;
      await trying;
    }
  }

  /** Tries every unbound token once more, and gives the number of calls that got no answer. */
  async tryAll() {
    const { failed, unbound } = this;
    await times(16, async () => {
      while (unbound.length > 0) await this.tryTokens(unbound.pop());
    });
    return this.failed - failed;
  }

  async stop() {
    this.stopped = true;
    await Promise.all(this.clients);
  }

  /** Tries every token that the merchant has ever held, on both instances. */
  async tryTokens(binding) {
    const attempt = (request, to) => this.call(request, to).catch((e) => this.noteFailure(e));
    for (const instance of this.callers) {
      for (const pair of binding.pairs) {
        const checked = await attempt((to) => to.check(pair.accessToken), instance);
        const refreshed = await attempt((to) => to.refresh(pair), instance);
        if (checked?.active || (refreshed && byResult(refreshed))) {
          this.breaches.push(`a token of ${binding.id} worked after "unbound"`);
        }
      }
    }
  }

  /** One authorization, from binding to unbinding. Its `authClientId` tells its notices apart. */
  private async live() {
    const number = this.merchants++;
    const bound = await this.timed((to) => to.bind({ authClientId: `M${number}` }));
    const binding = { ...bound, pairs: [bound], isUnbound: false, stays: number % 8 === 0 };
    this.bindings.push(binding);

    const moment = this.pick(['never', 'before', 'racing']);
    if (moment === 'before') await this.refresh(binding);
    if (binding.stays) return;
    await Promise.all([this.unbind(binding), moment === 'racing' && this.refresh(binding)]);
    if (binding.isUnbound) await this.tryTokens(binding);
  }

  private async refresh(binding) {
    const answer = await this.timed((to) => to.refresh(binding)).catch((e) => this.noteFailure(e));
    if (!answer || !byResult(answer)) return;
    binding.pairs.push(answer);
    this.told.refresh++;
  }

  private async unbind(binding) {
    const way = this.pick(Object.keys(WAYS));
    try {
      binding.isUnbound = await WAYS[way]((request) => this.call(request), binding);
      if (binding.isUnbound) this.told[way]++;
      else this.failed++;
    } catch (error) {
      this.noteFailure(error);
      const checks = await Promise.allSettled(
        this.callers.map((to) => to.check(binding.accessToken)),
      );
      if (checks.some(({ value }) => value?.reason === 'REVOKED')) this.cutOff++;
    }
  }

  /** Adds the times between which the call's commit lies. */
  private async timed(request) {
    const askedAt = Date.now();
    return { ...(await this.call(request)), askedAt, answeredAt: Date.now() };
  }

  private async call(request, to = this.pick(this.callers)) {
    const started = performance.now();
    try {
      return await request(to);
    } finally {
      this.slowestMs = Math.max(this.slowestMs, performance.now() - started);
    }
  }

  private noteFailure({ message }) {
    this.failed++;
    const isExcused =
      /^(fetch failed|terminated|Registration failed.*"status":503)/.test(message) ||
      (this.mayLackTables && /^Registration failed.*"status":500/.test(message));
    if (!isExcused) this.breaches.push(message);
  }

  /** Seeded (Park and Miller's generator), though the order of the clients' turns is not. */
  private pick(choices) {
    this.seed = (this.seed * 48271) % 2147483647;
    return choices[this.seed % choices.length];
  }
}
