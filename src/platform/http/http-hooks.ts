import { Inject, Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyReply, RouteOptions } from 'fastify';
import { Settings } from '../config';
import { NoSuchRoute, SetupError } from '../errors';
import { Log } from '../observability';
import { addBodyParser, chooseBodyParser } from './body-parser';
import { sendCaughtError, sendError } from './error-response.filter';
import { MAX_BODY_BYTES } from './json-body';
import { Readiness } from './probes/readiness';
import { failureOf } from './problem';
import { areaOf, fastifyOf, type HttpRequest } from './request';
import { RequestReporter } from './request-reporter';
import { RequestTracker } from './request-tracker';
import { ResponseWriter } from './response-writer';
import { markersOf, type RouteMarkers } from './route-markers';

interface MarkedConfig {
  markers?: RouteMarkers;
}

/** True when we started the app. It is false when we are a module in a team's own app. */
export const OWNS_APP = Symbol('OWNS_APP');

const MAX_CONNECTIONS = 10_000;
const REQUEST_FIELDS: (keyof HttpRequest)[] = [
  'isManaged',
  'area',
  'uri',
  'startedAt',
  'isCoreRoute',
  'isPastGlobalGuards',
  'caller',
  'identity',
  'outcome',
  'resultCode',
  'logFields',
  'finish',
];
const OUR_PATHS = /^\/(aps|wallet|internal|health|metrics|sandbox|console)\b/;

/**
 * Adds the Fastify hooks that every request passes through. The first runs before any middleware,
 * and starts `RequestTracker`. The last hands the response to `ResponseWriter`.
 */
@Injectable()
export class HttpHooks {
  constructor(
    host: HttpAdapterHost,
    @Inject(OWNS_APP) private readonly ownsApp: boolean,
    private readonly tracker: RequestTracker,
    private readonly responses: ResponseWriter,
    private readonly reporter: RequestReporter,
    private readonly readiness: Readiness,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {
    host.init$.subscribe(() => {
      if (fastifyOf(host)) this.attach(host.httpAdapter as FastifyAdapter);
    });
  }

  /** Answers a request whose URL the router cannot read. Such a request reaches no hook. */
  answerUnroutable(reply: FastifyReply): void {
    const request = reply.request as HttpRequest;
    this.classify(request, {});
    this.tracker.start(request, reply);
    request.outcome = failureOf(new NoSuchRoute(), request);
    this.responses.write(request, reply, undefined, (_error, body) => {
      request.finish?.(reply.statusCode);
      reply.send(body);
    });
  }

  private attach(adapter: FastifyAdapter): void {
    const fastify = adapter.getInstance();
    const { http, environment } = this.settings;
    addBodyParser(adapter, this.ownsApp);
    if (this.ownsApp) fastify.server.maxConnections = MAX_CONNECTIONS;
    if (this.ownsApp || environment.KEEP_ALIVE_SECONDS) {
      fastify.server.keepAliveTimeout = http.keepAliveSeconds * 1000;
    }
    for (const field of REQUEST_FIELDS) fastify.decorateRequest(field);

    fastify.addHook('onRoute', (route) => {
      this.onRoute(route);
    });
    // This is the only hook that runs before Nest's middleware.
    adapter.setOnRequestHook((request, reply, next) => {
      this.onRequest(request as HttpRequest, reply, next);
    });
    fastify.addHook('onSend', (given, reply, payload, done) => {
      const request = given as HttpRequest;
      this.responses.write(request, reply, payload, (error, body) => {
        // A busy keep-alive connection would otherwise keep the server from closing.
        if (this.readiness.isShuttingDown) reply.header('connection', 'close');
        request.finish?.(reply.statusCode);
        if (error) done(error);
        else done(null, body);
      });
    });
  }

  private onRoute(route: RouteOptions): void {
    // A team's own `@RouteConfig()` may have replaced the config, and its markers with it.
    const { markers = markersOf(route.handler) } = (route.config ?? {}) as MarkedConfig;
    if (!markers.isManaged && !this.ownsApp) return;
    route.config = { ...route.config, markers };
    route.bodyLimit ??= MAX_BODY_BYTES;
    if (route.method !== 'HEAD') this.reporter.addRoute(String(route.method), route.url);
    if (markers.isCoreRoute && !OUR_PATHS.test(route.url)) {
      throw new SetupError(
        `A global prefix or URI versioning has moved our route to ${route.url}, where no caller ` +
          "looks for it. Prefix your own modules with Nest's RouterModule instead.",
      );
    }
    if (!markers.isCoreRoute && areaOf(route.url) !== 'aps') return;
    route.errorHandler = (error, _request, reply) => {
      sendCaughtError(error, reply);
    };
  }

  private onRequest(request: HttpRequest, reply: FastifyReply, next: () => void): void {
    const { url: route, config } = request.routeOptions;
    const { markers = {} } = config as MarkedConfig;
    this.classify(request, markers, route);
    const isHidden = request.area === 'internal' && !this.settings.serve.has('internal');
    if (!request.isManaged) {
      if (isHidden && !request.is404) reply.callNotFound();
      else next();
      return;
    }

    const overloaded = this.tracker.start(request, reply, route, markers);
    this.responses.guardRawResponse(request, reply);
    // Nest would give an unknown API to a team's filter, but Alipay+ must get a signed result.
    const isUnknownApi = request.is404 && this.responses.isAlipayCall(request);
    const refusal = isHidden
      ? new NoSuchRoute()
      : (overloaded ?? (isUnknownApi && new NoSuchRoute()));
    if (refusal) {
      sendError(refusal, reply);
      return;
    }

    request.raw.reply = reply;
    chooseBodyParser(request, this.ownsApp, this.responses.isAlipayCall(request));
    const logger = this.log.root.child({ requestId: request.id });
    request.log = logger;
    this.log.runWith(logger, next);
  }

  private classify(request: HttpRequest, markers: RouteMarkers, route = ''): void {
    // The request line may hold an absolute URL.
    request.uri = request.url.replace(/^https?:\/\/[^/]*/i, '');
    // The route's pattern is tried first, because the router also matches a path with escapes.
    const area = areaOf(route);
    request.area = area === 'other' ? areaOf(request.uri) : area;
    request.isCoreRoute = markers.isCoreRoute;
    request.isManaged = this.ownsApp || (markers.isManaged ?? (!route && request.area === 'aps'));
  }
}
