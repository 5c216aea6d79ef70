import { Catch } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { asDomainError, type HttpRequest, NoSuchRoute, ProblemFilter, Settings } from '../platform';
import { AlipayResponder } from './alipay-responder';
import { isAlipayCall } from './inbound-call';
import { AlipayRefusal } from './results';

/** Answers any error under `/aps/` with a signed result, and any other with a problem document. */
@Catch()
export class EdgeFilter extends ProblemFilter {
  constructor(
    private readonly settings: Settings,
    private readonly responder: AlipayResponder,
  ) {
    super();
  }

  override answer(thrown: unknown, request: HttpRequest, reply: FastifyReply) {
    if (!isAlipayCall(request, this.settings)) return super.answer(thrown, request, reply);

    const error = asDomainError(thrown, request);
    return this.responder.refuse(
      error instanceof NoSuchRoute ? noSuchApi(request) : error,
      request,
      reply,
    );
  }
}

function noSuchApi({ method }: HttpRequest): AlipayRefusal {
  return method === 'POST'
    ? new AlipayRefusal('NO_INTERFACE_DEF', 'There is no such API.')
    : new AlipayRefusal('METHOD_NOT_SUPPORTED', 'Every API takes POST.');
}
