import { Injectable, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { LRUCache } from 'lru-cache';
import {
  Clock,
  type DomainError,
  fastifyOf,
  formatTimestamp,
  type HttpRequest,
  Settings,
} from '../platform';
import { isAlipayCall, signedUriOf } from './inbound-call';
import { resultOf, SUCCESS } from './results';
import { Signatures } from './signatures';

/**
 * Signs each answer to Alipay+: S with whatever a route returns, or the result for an error.
 * A route and its deadline may both come to an answer; the first to set `outcome` is sent.
 */
@Injectable()
export class AlipayResponder implements OnModuleInit {
  /** Like refusals within a second have like bytes, so a flood of them costs one signature. */
  private readonly recentRefusals = new LRUCache<string, Promise<string>>({ max: 32 });

  constructor(
    private readonly host: HttpAdapterHost,
    private readonly settings: Settings,
    private readonly signatures: Signatures,
    private readonly clock: Clock,
  ) {}

  // A hook and not an interceptor, which binds two `AsyncResource`s: slow on Node 20.
  onModuleInit(): void {
    fastifyOf(this.host)?.addHook('onSend', (request: HttpRequest, reply, payload, done) => {
      const send = (body: unknown) => {
        done(null, body);
      };
      if (reply.hasHeader('signature') || !isAlipayCall(request, this.settings)) send(payload);
      else if (!request.outcome) this.succeed(payload, request, reply).then(send, done);
    });
  }

  async refuse(error: DomainError, request: HttpRequest, reply: FastifyReply): Promise<void> {
    if (request.outcome) return;
    const result = resultOf(error);
    request.outcome = { code: result.resultCode, error };

    const message = this.messageOf(request, { result });
    const key = `${message.uri}\n${message.time}\n${message.body.toString()}`;
    const signing = this.recentRefusals.get(key) ?? this.signatures.sign(message);
    this.recentRefusals.set(key, signing);
    this.setHeaders(reply, message.time, await signing);
    reply.send(message.body);
  }

  private async succeed(json: unknown, request: HttpRequest, reply: FastifyReply): Promise<Buffer> {
    const fields = typeof json === 'string' ? (JSON.parse(json) as object) : {};
    request.outcome = { code: SUCCESS.resultCode };

    const message = this.messageOf(request, { result: SUCCESS, ...fields });
    this.setHeaders(reply, message.time, await this.signatures.sign(message));
    return message.body;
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
