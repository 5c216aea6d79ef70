import { Injectable } from '@nestjs/common';
import {
  type DomainEvent,
  EVENT_TYPES,
  RetryLater,
  SettingsReader,
  Subscribers,
} from 'mpp-authorization-service';

/** Posts every event to each collector in AUDIT_COLLECTORS, such as `main=https://…,spare=https://…`. */
@Injectable()
export class AuditFeed {
  constructor(settings: SettingsReader, subscribers: Subscribers) {
    const collectors = settings.read((env) => env.required('AUDIT_COLLECTORS', readCollectors));
    for (const { name, url } of collectors) {
      subscribers.add({
        name: `audit:${name}`,
        types: EVENT_TYPES,
        handle: (event, signal) => this.post(url, event, signal),
      });
    }
  }

  private async post(url: string, event: DomainEvent, signal: AbortSignal): Promise<void> {
    const answer = await fetch(url, { method: 'POST', body: JSON.stringify(event), signal });
    await answer.body?.cancel();
    if (!answer.ok) {
      throw new RetryLater(`HTTP ${answer.status}`, answer.headers.get('retry-after'));
    }
  }
}

function readCollectors(text: string): { name: string; url: string }[] {
  return text.split(',').map((entry) => {
    const [, name, url] = /^(\w+)=(.+)$/.exec(entry.trim()) ?? [];
    if (!name || !url) throw new Error('must be name=URL entries, separated by commas');
    return { name, url };
  });
}
