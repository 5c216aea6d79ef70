import { Injectable, ServiceUnavailableException } from '@nestjs/common';
import {
  type HealthCheckResult,
  HealthCheckService,
  type HealthIndicatorResult,
} from '@nestjs/terminus';
import { Database, ON_PRIMARY } from '../../database';
import { withDeadline } from '../../deadline';
import { DomainError } from '../../errors';

const DEADLINE_MS = 3000;

// Terminus 12's own type also allows an indicator that is not a function, which `add` cannot run.
type Indicator = () => HealthIndicatorResult | PromiseLike<HealthIndicatorResult>;

export class ShuttingDown extends DomainError {
  constructor() {
    super('unavailable', 'SHUTTING_DOWN', 'The instance is stopping.');
  }
}

export class NotReady extends DomainError {
  constructor(checks: object) {
    const message = `Down: ${Object.keys(checks).join(', ')}.`;
    super('unavailable', 'NOT_READY', message, { details: { checks } });
  }
}

/**
 * Decides the answer of `/health/ready`. The database is our only dependency that counts, because
 * an instance can still check and revoke tokens without Redis or Alipay+.
 */
@Injectable()
export class Readiness {
  /** @internal */
  isShuttingDown = false;
  private readonly indicators: Indicator[] = [];

  /** @internal */
  constructor(
    private readonly health: HealthCheckService,
    private readonly database: Database,
  ) {}

  /** The instance is not ready while this Terminus indicator is down, throws, or takes over 3 s. */
  add(name: string, indicator: Indicator): void {
    const down = { [name]: { status: 'down' as const } };
    this.indicators.push(() =>
      withDeadline(Promise.resolve().then(indicator), DEADLINE_MS).catch(() => down),
    );
  }

  /** @internal */
  async assert(): Promise<void> {
    if (this.isShuttingDown) throw new ShuttingDown();
    await Promise.all([
      this.database.checks.query(`SELECT WHERE ${ON_PRIMARY}`),
      this.health.check(this.indicators).catch(notReady),
    ]);
  }
}

function notReady(failure: unknown): never {
  if (!(failure instanceof ServiceUnavailableException)) throw failure;
  const { error: checks = {} } = failure.getResponse() as HealthCheckResult;
  throw new NotReady(checks);
}
