import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { LRUCache } from 'lru-cache';
import { mergeMap, type Observable } from 'rxjs';
import {
  Clock,
  type DomainError,
  formatTimestamp,
  type HttpRequest,
  requestOf,
  Settings,
} from '../platform';
import { signedUriOf } from './inbound-call';
import { resultOf, SUCCESS } from './results';
import { Signatures } from './signatures';

/** Signs each answer to Alipay+. As an interceptor, it adds S to what a route returns. */
@Injectable()
export class AlipayResponder implements NestInterceptor<object | undefined, Buffer> {
  /** Like refusals within a second have like bytes, so a flood of them costs one signature. */
  private readonly recentRefusals = new LRUCache<string, Promise<string>>({ max: 32 });

  constructor(
    private readonly settings: Settings,
    private readonly signatures: Signatures,
    private readonly clock: Clock,
  ) {}

  intercept(context: ExecutionContext, next: CallHandler<object | undefined>): Observable<Buffer> {
    const request = requestOf(context);
    const reply = context.getArgByIndex<FastifyReply>(1);
    return next.handle().pipe(
      mergeMap(async (fields) => {
        const message = this.messageOf(request, { result: SUCCESS, ...fields });
        this.setHeaders(reply, message.time, await this.signatures.sign(message));
        request.outcome = { code: SUCCESS.resultCode };
        return message.body;
      }),
    );
  }

  async refuse(error: DomainError, request: HttpRequest, reply: FastifyReply): Promise<void> {
    const result = resultOf(error);
    const message = this.messageOf(request, { result });
    const key = `${message.uri}\n${message.time}\n${message.body.toString()}`;
    const signing = this.recentRefusals.get(key) ?? this.signatures.sign(message);
    this.recentRefusals.set(key, signing);

    const signature = await signing;
    if (reply.sent) return;
    this.setHeaders(reply, message.time, signature);
    request.outcome = { code: result.resultCode, error };
    reply.send(message.body);
  }

  private messageOf(request: HttpRequest, answer: object) {
    return {
      uri: signedUriOf(request, this.settings),
      time: formatTimestamp(this.clock.now()),
      body: Buffer.from(JSON.stringify(answer)),
    };
  }

  private setHeaders(reply: FastifyReply, time: string, signature: string): void {
    reply.status(200).headers({
      'content-type': 'application/json; charset=UTF-8',
      'client-id': this.settings.alipay.clientId,
      'response-time': time,
      signature,
    });
  }
}
