import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { trace } from '@opentelemetry/api';
import { withDeadline } from '../deadline';

/** A collector that is down must not hold up the stop. */
const WAIT_MS = 2000;

interface ProviderProxy {
  getDelegate?: () => { forceFlush?: () => Promise<void> };
}

/** Sends the last spans. OpenTelemetry's SDK sends spans in batches, and not when a process exits. */
@Injectable()
export class SpanFlusher implements OnApplicationShutdown {
  async onApplicationShutdown(): Promise<void> {
    // Only the SDK's provider can flush, and the API hides that provider behind a proxy.
    const proxy = trace.getTracerProvider() as ProviderProxy;
    const provider = proxy.getDelegate?.();
    if (!provider?.forceFlush) return;
    await withDeadline(provider.forceFlush(), WAIT_MS).catch(() => undefined);
  }
}
