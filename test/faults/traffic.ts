import { setTimeout as sleep } from 'node:timers/promises';

const CLIENTS = 24;
/** Leaves the two cores that CI has some room, so that a slow answer is the service's doing. */
const PAUSE_MS = 40;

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
  /** What no fault excuses. */
  breaches = [];

  private seed = 20261220;
  private merchants = 0;
  private stopped = false;
  private clients;

  constructor(private readonly callers) {
    this.clients = Array.from({ length: CLIENTS }, async () => {
      while (!this.stopped) {
        await this.live().catch((error) => this.noteFailure(error));
        await sleep(PAUSE_MS);
      }
    });
  }

  get total() {
    return Object.values(this.told).reduce((sum, count) => sum + count);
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
    const bound = await this.call((to) => to.bind({ authClientId: `M${this.merchants++}` }));
    const binding = { ...bound, pairs: [bound], isUnbound: false };
    this.bindings.push(binding);

    const moment = this.pick(['never', 'before', 'racing']);
    if (moment === 'before') await this.refresh(binding);
    await Promise.all([this.unbind(binding), moment === 'racing' && this.refresh(binding)]);
    if (binding.isUnbound) await this.tryTokens(binding);
  }

  private async refresh(binding) {
    const answer = await this.call((to) => to.refresh(binding)).catch((e) => this.noteFailure(e));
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
    const isExcused = /^(fetch failed|terminated|Registration failed.*"status":503)/.test(message);
    if (!isExcused) this.breaches.push(message);
  }

  /** Seeded (Park and Miller's generator), though the order of the clients' turns is not. */
  private pick(choices) {
    this.seed = (this.seed * 48271) % 2147483647;
    return choices[this.seed % choices.length];
  }
}
