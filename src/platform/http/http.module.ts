import { type CanActivate, type DynamicModule, Module, type NestModule } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { SetupError } from '../errors';
import { hideUrlInSpan, SpanFlusher } from '../observability';
import { ConcurrencyLimiter } from './concurrency-limiter';
import { ErrorResponseFilter } from './error-response.filter';
import { confineGlobalEnhancers } from './global-enhancers';
import { HttpHooks, OWNS_APP } from './http-hooks';
import { ProbesModule } from './probes/probes.module';
import { fastifyOf, requestOf } from './request';
import { RequestReporter } from './request-reporter';
import { RequestTracker } from './request-tracker';
import { ResponseWriter } from './response-writer';

const shared = [ConcurrencyLimiter, HttpHooks, RequestReporter, ResponseWriter];

/** OpenTelemetry's instrumentation for Nest starts a span of its own, just before the guards. */
const urlHidingGuard: CanActivate = {
  canActivate(context) {
    if (context.getType() === 'http' && requestOf(context).isManaged) hideUrlInSpan();
    return true;
  },
};

/** Runs after a team's global guards, so that their refusals can be told from a route's own. */
const lastGlobalGuard: CanActivate = {
  canActivate(context) {
    if (context.getType() === 'http') requestOf(context).isPastGlobalGuards = true;
    return true;
  },
};

@Module({
  imports: [ProbesModule],
  providers: [...shared, RequestTracker, SpanFlusher],
  exports: [...shared, ProbesModule],
})
export class HttpModule implements NestModule {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly config: ApplicationConfig,
  ) {}

  static forRoot({ ownsApp }: { ownsApp: boolean }): DynamicModule {
    return {
      module: HttpModule,
      global: true,
      providers: [{ provide: OWNS_APP, useValue: ownsApp }],
    };
  }

  /** Nest calls this after the global enhancers are known, and before it creates the routes. */
  configure(): void {
    if (!fastifyOf(this.host)) {
      throw new SetupError(
        'This service runs on Fastify. Start it with bootstrap({ modules }) or runCli({ modules }), ' +
          'or give NestFactory.create a new FastifyAdapter().',
      );
    }
    confineGlobalEnhancers(this.config);
    this.config.getGlobalGuards().unshift(urlHidingGuard);
    this.config.getGlobalGuards().push(lastGlobalGuard);
    // Nest tries the last global filter first, so a team's filters handle the team's own routes.
    // They never see a core route's errors, because `@RecordsOutcome()` adds a filter to its method.
    this.config.getGlobalFilters().unshift(new ErrorResponseFilter(this.host.httpAdapter));
  }
}
