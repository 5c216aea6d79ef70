import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { collectDefaultMetrics } from 'prom-client';
import { SubscriptionsService } from '../platform/events';
import { HttpHooks, serveApiDocs } from '../platform/http';
import {
  explainTakenPort,
  messageOf,
  Metrics,
  nestLoggerFor,
  type Platform,
  SetupError,
} from '../platform';
import { rootModule } from './mpp-authorization.module';
import { describeApi } from './openapi/describe-api';
import { platformFor, type ServiceOptions, settingsFor } from './service-options';

/** Starts the service. On SIGINT or SIGTERM, it finishes its requests and exits. */
export async function bootstrap(options: ServiceOptions = {}): Promise<NestFastifyApplication> {
  const platform = platformFor(settingsFor(options));
  const app = await startApp(platform, options);
  collectDefaultMetrics({ register: app.get(Metrics) });
  app.enableShutdownHooks(['SIGINT', 'SIGTERM'], { useProcessExit: true });
  platform.log.info({ url: await app.getUrl(), serve: [...platform.settings.serve] }, 'listening');
  return app;
}

export async function startApp(
  platform: Platform,
  options: ServiceOptions,
): Promise<NestFastifyApplication> {
  const { http, serve } = platform.settings;
  const adapter = new FastifyAdapter({
    // Fastify's own error responses are neither signed results nor problem documents.
    return503OnClosing: false,
    frameworkErrors: (_error: Error, _request: FastifyRequest, reply: FastifyReply) => {
      app.get(HttpHooks).answerUnroutable(reply);
    },
  });

  // Nest gets no logger yet, so a failure to start is thrown to the caller and not also logged.
  const app: NestFastifyApplication = await NestFactory.create(
    rootModule(platform, options, { ownsApp: true }),
    adapter,
    { logger: false, abortOnError: false, rawBody: true },
  );
  app.useLogger(nestLoggerFor(platform.log));
  try {
    if (serve.has('internal')) serveApiDocs(app, () => describeApi(app));
    const listen = () =>
      app.listen(http.port, http.host).catch(explainTakenPort('PORT', http.port));
    await app.get(SubscriptionsService).reviveAfter(listen);
  } catch (error) {
    await app.close();
    throw explainBadAddress(error, http.host);
  }
  return app;
}

function explainBadAddress(error: unknown, host: string): unknown {
  const { syscall, hostname } = Object(error) as { syscall?: string; hostname?: string };
  if (syscall !== 'listen' && hostname !== host) return error;
  return new SetupError(
    `Cannot listen (${messageOf(error)}). HOST must be an address of this machine, or 0.0.0.0 ` +
      'for all of IPv4. Only root may have a PORT or METRICS_PORT below 1024.',
  );
}
