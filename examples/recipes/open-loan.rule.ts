import { Injectable } from '@nestjs/common';
import { ConfigService } from '@nestjs/config';
import { UnbindingRules } from 'mpp-authorization-service';

const ENGLISH = 'Repay your loan before you unbind this merchant.';
const THAI = 'โปรดชำระสินเชื่อก่อนยกเลิกการผูกบัญชีกับร้านค้านี้';

/** Refuses unbinding in the wallet while the lending system at LOANS_URL reports an open loan. */
@Injectable()
export class OpenLoanRule {
  private readonly loansUrl: string;

  constructor(rules: UnbindingRules, config: ConfigService) {
    this.loansUrl = config.getOrThrow('LOANS_URL');
    rules.add({
      name: 'open-loan',
      check: async ({ customerId }, signal, { language }) =>
        (await this.hasOpenLoan(customerId, signal))
          ? { reason: language?.split('-')[0] === 'th' ? THAI : ENGLISH }
          : undefined,
    });
  }

  private async hasOpenLoan(customerId: string, signal: AbortSignal): Promise<boolean> {
    const body = JSON.stringify({ customerId });
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(this.loansUrl, { method: 'POST', headers, body, signal });
    // Throwing asks the customer to try again. It never allows the unbinding.
    if (!response.ok) throw new Error(`The lending system answered HTTP ${response.status}.`);
    const { openLoans } = (await response.json()) as { openLoans: number };
    return openLoans !== 0;
  }
}
