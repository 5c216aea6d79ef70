import { finished } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { FastifyReply } from 'fastify';
import { DomainError } from '../../../platform';
import { failureOf, type HttpRequest } from '../../../platform/http';

/** A client that reads nothing for this long is disconnected. */
const IDLE_TIMEOUT_MS = 300_000;

export class DownloadCutShort extends DomainError {
  constructor() {
    const message = 'A download broke off before its end. Only the log has this code.';
    super('unavailable', 'DOWNLOAD_CUT_SHORT', message);
  }
}

/**
 * Streams a file as the answer of a `@CoreController()` route, which otherwise sends only JSON. The
 * request's deadline applies until the first piece is ready, and an error there is answered as usual.
 */
export async function sendDownload(
  reply: FastifyReply,
  file: { name: string; type: string; pieces: AsyncGenerator<string, void> },
  onFailure: (error: unknown) => void,
): Promise<void> {
  const first = await file.pieces.next();
  const request = reply.request as HttpRequest;
  // The request timed out, and an error has already been sent.
  if (request.outcome) return;

  request.outcome = { status: 200 };
  reply.hijack().type(file.type);
  reply.header('content-disposition', `attachment; filename="${file.name}"`);
  reply.header('x-content-type-options', 'nosniff');
  const response = reply.raw.setTimeout(IDLE_TIMEOUT_MS);
  for (const [name, value] of Object.entries(reply.getHeaders())) {
    if (value !== undefined) response.setHeader(name, value);
  }
  // The request is logged when the download ends, and not at its deadline, so that the line is true.
  const { finish } = request;
  request.finish = undefined;
  finished(response, (error) => {
    request.outcome = error ? failureOf(new DownloadCutShort()) : { status: 200 };
    finish?.(request.outcome.status);
  });
  response.write(first.value ?? '');

  async function* rest() {
    try {
      yield* file.pieces;
    } catch (error) {
      onFailure(error);
      // A proxy that speaks HTTP/1.0 would take an orderly close for the end of the file.
      response.socket?.resetAndDestroy();
      throw error;
    }
  }
  // Every failure has been logged above.
  await pipeline(rest(), response).catch(() => undefined);
}
