import { HttpService } from '@nestjs/axios';
import { Injectable } from '@nestjs/common';
import type { AxiosResponse } from 'axios';
import {
  Clock,
  DomainError,
  formatTimestamp,
  isRecord,
  messageOf,
  Metrics,
  Settings,
  storableText,
  withDeadline,
} from '../../platform';
import { MAX_BODY_BYTES, parseJson } from '../../platform/http';
import { GatewayConnections, isStaleConnectionError } from './gateway-connections';
import { API_ROOT } from './paths';
import { isSetupRefusal } from './results';
import { Signatures } from './signatures';

/** The fields of a verified S. Every scalar is a string, so `"false"` is truthy. */
export type AlipayReply = Record<string, unknown>;

/** Alipay+ did not give a verified S. */
export class AlipayCallFailed extends DomainError {
  constructor(
    message: string,
    /** The result code of a verified F. It is unset for every other failure. */
    readonly finalCode?: string,
    /** The answer's `Retry-After` header, as `RetryLater` takes it. */
    readonly retryAfter?: string,
    /** The answer's HTTP status. It is unset if no answer came. */
    readonly httpStatus?: number,
  ) {
    super('unavailable', 'ALIPAY_UNAVAILABLE', message);
  }
}

interface CallOptions {
  /** Repeats the call once if a kept-alive connection is reset before any answer. */
  idempotent?: boolean;
}

/** Makes signed calls to Alipay+, and verifies the signature of each reply. */
@Injectable()
export class AlipayClient {
  private readonly setupRefusals;

  constructor(
    private readonly http: HttpService,
    private readonly connections: GatewayConnections,
    private readonly settings: Settings,
    private readonly signatures: Signatures,
    private readonly clock: Clock,
    metrics: Metrics,
  ) {
    this.setupRefusals = metrics.counter({
      name: 'mpp_alipay_credentials_refused_total',
      help: 'Calls that Alipay+ refused because of our keys, client id, permissions or gateway URL.',
    });
  }

  /**
   * Calls `POST /aps/api/v1/<api>` once, and returns a verified S or throws `AlipayCallFailed`.
   * If `resultMessage` or `refuseReason` quotes a token from the request, the token is masked.
   */
  async call(
    api: string,
    fields: object,
    timeoutMs = Infinity,
    options: CallOptions = {},
  ): Promise<AlipayReply> {
    return (await this.callForSignedReply(api, fields, timeoutMs, options)).fields;
  }

  /** @internal As `call`, and it also returns what Alipay+ signed, exactly as it was received. */
  async callForSignedReply(
    api: string,
    fields: object,
    timeoutMs = Infinity,
    options: CallOptions = {},
  ) {
    const { baseUrl, timeoutMs: longest } = this.settings.alipay;
    const uri = `${baseUrl.pathname.replace(/\/+$/, '')}${API_ROOT}/${api}`;
    const body = Buffer.from(JSON.stringify(fields));
    const response = await this.send(uri, body, Math.min(timeoutMs, longest), options);
    const reply = readReply(response.data, fields);
    const result = isRecord(reply.result) ? reply.result : {};
    const failure = (lead: string, finalCode?: string) => {
      const said = summarise(result.resultStatus, result.resultCode, result.resultMessage);
      const retryAfter = response.headers['retry-after'] as string | undefined;
      return new AlipayCallFailed(`${lead}: ${said}`, finalCode, retryAfter, response.status);
    };

    // Alipay+'s gateway does not sign these refusals, so they are counted before verification.
    if (isSetupRefusal(String(result.resultCode))) this.setupRefusals.inc();
    if (response.status !== 200) throw failure(`Alipay+ answered HTTP ${response.status}`);
    const signature = String(response.headers.signature ?? '');
    const time = String(response.headers['response-time']);
    const fault = this.signatures.problemWith(signature, { uri, time, body: response.data });
    if (fault) throw failure(`The reply is unverified, as ${fault}. It says`);
    if (result.resultStatus === 'S') {
      return { fields: reply, responseTime: time, signature, body: response.data.toString() };
    }

    const finalCode = result.resultStatus === 'F' ? String(result.resultCode) : undefined;
    throw failure('Alipay+ answered', finalCode);
  }

  /** `limitMs` is the total for signing, the proxy, the answer and any second try. */
  private async send(uri: string, body: Buffer, limitMs: number, { idempotent }: CallOptions) {
    const endsAt = performance.now() + limitMs;
    const headers = await this.signedHeaders(uri, body, limitMs);

    // Axios's own timeout starts again with each byte, so a very slow reply would never hit it.
    const deadline = new AbortController();
    const timer = setTimeout(
      () => {
        deadline.abort();
      },
      Math.max(0, Math.ceil(endsAt - performance.now())),
    );
    const post = () => this.post(uri, body, headers, deadline.signal);
    try {
      return await post().catch((error: unknown) => {
        if (!idempotent || !isStaleConnectionError(error)) throw error;
        // Whatever dropped this connection has probably dropped the others.
        this.connections.closeIdle();
        return post();
      });
    } catch (error) {
      // The error is not attached as a cause, because it contains the request and its token.
      const why = deadline.signal.aborted ? `no answer within ${limitMs} ms` : messageOf(error);
      const { proxyUrl } = this.settings.alipay;
      const route = proxyUrl ? ` through the proxy ${proxyUrl.host}` : '';
      throw new AlipayCallFailed(`The call to Alipay+${route} failed: ${why}`);
    } finally {
      clearTimeout(timer);
    }
  }

  private async signedHeaders(uri: string, body: Buffer, limitMs: number) {
    const time = formatTimestamp(this.clock.now());
    try {
      return {
        'content-type': 'application/json; charset=UTF-8',
        'client-id': this.settings.alipay.clientId,
        'request-time': time,
        signature: await withDeadline(this.signatures.sign({ uri, time, body }), limitMs),
      };
    } catch (error) {
      throw new AlipayCallFailed(`The signer failed on a call to Alipay+: ${messageOf(error)}`);
    }
  }

  private post(
    uri: string,
    body: Buffer,
    headers: Record<string, string>,
    signal: AbortSignal,
  ): Promise<AxiosResponse<Buffer>> {
    return this.http.axiosRef.post(this.settings.alipay.baseUrl.origin + uri, body, {
      headers,
      signal,
      transport: this.connections.transport(signal),
      proxy: false,
      maxRedirects: 0,
      maxContentLength: MAX_BODY_BYTES,
      responseType: 'arraybuffer',
      validateStatus: null,
    });
  }
}

/** Returns the reply's fields. A reply that is not a JSON object has none. */
function readReply(body: Buffer, request: object): AlipayReply {
  let reply: unknown;
  try {
    reply = parseJson(body);
  } catch {
    return {};
  }
  if (!isRecord(reply)) return {};

  // Reasons and messages end up in logs, in the cache and on pages, where no token may appear.
  for (const [name, token] of Object.entries(request)) {
    if (!name.endsWith('Token') || typeof token !== 'string') continue;
    const mask = (fields: unknown, key: string) => {
      if (isRecord(fields) && typeof fields[key] === 'string') {
        fields[key] = fields[key].replaceAll(token, '[token]');
      }
    };
    mask(reply, 'refuseReason');
    mask(reply.result, 'resultMessage');
  }
  return reply;
}

function summarise(...parts: unknown[]): string {
  const text = parts.filter((part) => typeof part === 'string').join(' ');
  return storableText(text, 200) || 'nothing that reads as a result';
}
