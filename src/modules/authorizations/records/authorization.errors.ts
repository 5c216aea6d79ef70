import { DomainError } from '../../../platform';
import { addProblemFields } from '../../../platform/http';

export class AuthorizationNotFound extends DomainError {
  constructor() {
    super('not-found', 'AUTHORIZATION_NOT_FOUND', 'There is no such authorization.');
  }
}

export class AlreadyRevoked extends DomainError {
  constructor() {
    super('conflict', 'AUTHORIZATION_REVOKED', 'The authorization has been revoked.');
  }
}

export class TokenConflict extends DomainError {
  constructor(fields: string[]) {
    const message = `The token is already on record, with another ${fields.join(', ')}.`;
    super('conflict', 'TOKEN_CONFLICT', message, { details: { fields } });
  }
}

addProblemFields({
  fields: { type: [String], description: 'With `TOKEN_CONFLICT`: the fields that differ.' },
});
