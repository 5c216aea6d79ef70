import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { collectDefaultMetrics } from 'prom-client';
import { EdgeFilter } from '../alipay-gateway';
import {
  codeOf,
  loadEnvironment,
  Metrics,
  type NestModule,
  NoSuchRoute,
  type Platform,
  serveApiDocs,
  Settings,
  SetupError,
  tuneHeap,
} from '../platform';
import { platformFor, rootModule, type ServiceOptions } from './mpp-authorization.module';

const MAX_CONNECTIONS = 10_000;

/** Starts the service, which then runs until SIGINT or SIGTERM has let it drain. */
export async function bootstrap({
  modules,
  environment,
}: ServiceOptions = {}): Promise<NestFastifyApplication> {
  tuneHeap();
  const platform = platformFor(new Settings(environment ?? loadEnvironment()));
  const app = await startApp(platform, modules);
  collectDefaultMetrics({ register: app.get(Metrics) });
  app.enableShutdownHooks(['SIGINT', 'SIGTERM'], { useProcessExit: true });
  platform.logger.log('listening', {
    url: await app.getUrl(),
    serve: [...platform.settings.serve],
  });
  return app;
}

export async function startApp(
  platform: Platform,
  modules?: NestModule[],
): Promise<NestFastifyApplication> {
  const { settings, logger } = platform;
  const adapter = new FastifyAdapter({
    // Fastify's own refusals are neither signed results nor problem documents.
    return503OnClosing: false,
    frameworkErrors: (_error: Error, request: FastifyRequest, reply: FastifyReply) => {
      void app.get(EdgeFilter).answer(new NoSuchRoute(), request, reply);
    },
  });
  adapter.getInstance().server.maxConnections = MAX_CONNECTIONS;

  // No logger yet: a failure to start reaches the caller as an error, and is told once.
  const app: NestFastifyApplication = await NestFactory.create(
    rootModule(platform, modules),
    adapter,
    {
      logger: false,
      abortOnError: false,
      bodyParser: false,
    },
  );
  app.useLogger(logger);
  try {
    if (settings.serve.has('internal')) serveApiDocs(app);
    await app.listen(settings.http.port, settings.http.host);
  } catch (error) {
    await app.close();
    if (codeOf(error) !== 'EADDRINUSE') throw error;
    throw new SetupError(`Port ${settings.http.port} is taken. Free it, or set PORT to another.`);
  }
  return app;
}
