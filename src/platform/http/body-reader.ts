import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { InvalidInput } from '../errors';
import { BodyTooLarge, MAX_BODY_BYTES, parseJson } from './json-body';
import { areaOf } from './request';

const METHODS = new Set(['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']);

/**
 * Reads every body as JSON, whatever `Content-Type` says: no route takes cookies, so a forged form
 * gains nothing. Alipay+'s stay bytes, to be verified first.
 *
 * Fastify is told that no method has a body, which keeps its own reader out. That one binds an
 * `AsyncResource` to each request, which on Node 20 is about a sixth of the cost of a token check.
 */
export function readBodies(fastify: FastifyInstance): void {
  for (const method of METHODS) {
    fastify.addHttpMethod(method, { hasBody: false, overrideExisting: true });
  }
  fastify.addHook('preValidation', (request, reply, done) => {
    if (METHODS.has(request.method)) read(request, reply, done);
    else done();
  });
}

function read(request: FastifyRequest, reply: FastifyReply, done: (error?: Error) => void): void {
  const { raw } = request;
  const chunks: Buffer[] = [];
  let size = 0;

  const refuse = (error: Error) => {
    raw.off('data', collect).off('end', finish).off('error', abandon);
    // The rest of the body may be endless.
    reply.header('connection', 'close');
    done(error);
  };
  const abandon = () => {
    refuse(InvalidInput.of('body', 'was cut short'));
  };
  const collect = (chunk: Buffer) => {
    chunks.push(chunk);
    if ((size += chunk.length) > MAX_BODY_BYTES) refuse(new BodyTooLarge());
  };
  const finish = () => {
    raw.off('error', abandon);
    const bytes = Buffer.concat(chunks, size);
    try {
      if (areaOf(request) === 'aps') request.body = bytes;
      else if (size > 0) request.body = parseJson(bytes);
    } catch (error) {
      done(error as Error);
      return;
    }
    done();
  };

  if (Number(request.headers['content-length']) > MAX_BODY_BYTES) refuse(new BodyTooLarge());
  else raw.on('data', collect).on('end', finish).on('error', abandon);
}
