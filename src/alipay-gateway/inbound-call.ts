import type { FastifyInstance } from 'fastify';
import { type HttpRequest, MAX_BODY_BYTES, type Settings, uriOf } from '../platform';

export const API_ROOT = '/aps/api/v1';

const RAW_BODY = 'application/x-unverified';

export function isAlipayCall(request: HttpRequest, settings: Settings): boolean {
  return /^\/aps([/?]|$)/.test(uriOf(request)) && settings.serve.has('public');
}

/** The URI as Alipay+ signed it, before a proxy took a prefix away. */
export function signedUriOf(request: HttpRequest, settings: Settings): string {
  return settings.alipay.pathPrefix + uriOf(request);
}

/** Leaves Alipay+'s bodies as bytes, whatever their `Content-Type`, to be verified first. */
export function keepBodiesRaw(fastify: FastifyInstance, settings: Settings): void {
  fastify.addHook('onRequest', (request, _reply, done) => {
    if (isAlipayCall(request, settings)) request.raw.headers['content-type'] = RAW_BODY;
    done();
  });
  fastify.addContentTypeParser(
    RAW_BODY,
    { parseAs: 'buffer', bodyLimit: MAX_BODY_BYTES },
    (_request, bytes, done) => {
      done(null, bytes);
    },
  );
}
