import { parse as parseForm } from 'node:querystring';
import type { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyBodyParser } from 'fastify';
import { limitAndSanitize, MAX_BODY_BYTES, parseJson } from './json-body';
import type { HttpRequest } from './request';

/** Fastify picks a parser by media type, so a request is given this type to reach our parser. */
const OUR_PARSER = 'application/x-mpp-body';
/** Nest and Fastify have their own parsers for these types, with other limits than ours. */
const STOCK_TYPES = /^(application\/(json|x-www-form-urlencoded)|text\/plain)$/;

/** In an app that we own, our parser also takes every type that the team has no parser for. */
export function addBodyParser(adapter: FastifyAdapter, ownsApp: boolean): void {
  const fastify = adapter.getInstance();
  if (ownsApp) {
    fastify.removeAllContentTypeParsers();
    adapter.useBodyParser('*', true, { bodyLimit: MAX_BODY_BYTES }, parser);
  }
  fastify.addContentTypeParser(
    OUR_PARSER,
    { parseAs: 'buffer', bodyLimit: MAX_BODY_BYTES },
    parser,
  );
}

/**
 * Our own routes ignore `Content-Type`, because Alipay+'s clients vary it beyond what Fastify accepts
 * and `curl -d` labels JSON as a form. On a team's route, the team's own parser comes first.
 */
export function chooseBodyParser(request: HttpRequest, ownsApp: boolean, isAlipayCall: boolean) {
  if (request.method === 'GET' || request.method === 'HEAD') return;
  const needsOurs = () => {
    const [type = ''] = (request.headers['content-type'] ?? '').toLowerCase().split(/[\s;]/);
    return !type || STOCK_TYPES.test(type) || !request.server.hasContentTypeParser(type);
  };
  if (request.isCoreRoute || isAlipayCall || (!ownsApp && needsOurs())) {
    request.headers = { 'content-type': OUR_PARSER };
  }
}

const parser: FastifyBodyParser<Buffer> = (given, bytes, done) => {
  const request = given as HttpRequest;
  // Fastify lays assigned headers over the real ones, so this brings back the real `Content-Type`.
  if (request.headers['content-type'] === OUR_PARSER) request.headers = {};
  request.rawBody = bytes;
  let body: unknown;
  try {
    body = parse(bytes, request);
  } catch (error) {
    done(error as Error);
    return;
  }
  done(null, body);
};

function parse(bytes: Buffer, { area, isCoreRoute, headers }: HttpRequest): unknown {
  // A call from Alipay+ is parsed only after its signature has been verified.
  if (area === 'aps' || bytes.length === 0) return undefined;

  const type = headers['content-type']?.toLowerCase() ?? 'json';
  const beginsAsJson = /^\s*[[{]/.test(bytes.toString('utf8', 0, 64));
  if (isCoreRoute || type.includes('json') || beginsAsJson) return parseJson(bytes);
  if (type.startsWith('application/x-www-form-urlencoded')) {
    return limitAndSanitize({ ...parseForm(bytes.toString(), '&', '=', { maxKeys: 0 }) });
  }
  return type.startsWith('text/') ? bytes.toString() : bytes;
}
