import { Injectable } from '@nestjs/common';
import { Pacer } from '../../../platform';
import { Authorization, AuthorizationsService, hashToken, TokenLookup } from '../../authorizations';

/** Ways to cut a text into words, because a token may itself hold punctuation. */
const WORDS = [/\S+/g, /[\w.~+/=-]*[\w=]/g, /[\w-]+/g];

/** Hides tokens in an export. Somebody may have pasted any token into any reason. */
@Injectable()
export class TokenMasker {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly lookup: TokenLookup,
    private readonly pacer: Pacer,
  ) {}

  /** Masks, in place, the records' own tokens wherever they stand, and any word that is a token on record. */
  async mask(data: object, records: Authorization[]): Promise<void> {
    const words = new Set<string>();
    replaceStrings(data, (text) => {
      for (const word of WORDS.flatMap((pattern) => text.match(pattern) ?? [])) words.add(word);
      return text;
    });
    const tokens = new Set(records.flatMap((record) => this.tokensOf(record)));
    await this.pacer.stepsOver([...words], async (some) => {
      for (const kind of ['access', 'refresh'] as const) {
        const matches = await this.lookup.findAll(some.map((word) => hashToken(kind, word)));
        for (const [index, word] of some.entries()) if (matches[index]) tokens.add(word);
      }
    });

    // The longest go first, in case one token contains another.
    const lengths = [...new Set([...tokens].map(({ length }) => length))].sort((a, b) => b - a);
    // A customer can have thousands of tokens, so each stretch of the text is looked up in the set.
    replaceStrings(data, (text) => {
      let result = text;
      for (const length of lengths) {
        for (let end = length; end <= text.length; end++) {
          const stretch = text.slice(end - length, end);
          if (tokens.has(stretch)) result = result.replaceAll(stretch, '[token]');
        }
      }
      return result;
    });
  }

  private tokensOf(record: Authorization): string[] {
    try {
      const {
        accessToken,
        refreshToken = [],
        earlierTokens,
      } = this.authorizations.tokensOf(record);
      return [accessToken, refreshToken, earlierTokens.map((token) => token.accessToken)].flat();
    } catch {
      // A record whose tokens are damaged is still the customer's data.
      return [];
    }
  }
}

function replaceStrings(holder: object, replace: (text: string) => string): void {
  for (const [key, value] of Object.entries(holder) as [string, unknown][]) {
    if (typeof value === 'string') Reflect.set(holder, key, replace(value));
    else if (typeof value === 'object' && value !== null) replaceStrings(value, replace);
  }
}
