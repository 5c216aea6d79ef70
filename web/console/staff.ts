import { createContext } from 'preact';
import { useContext } from 'preact/hooks';
import type { Schemas } from './api-types';

export type Role = Schemas['CallerView']['roles'][number];

/** Who is signed in. */
export const Staff = createContext<Schemas['CallerView']>({ actor: '', operator: null, roles: [] });

export const useRole = (role: Role): boolean => useContext(Staff).roles.includes(role);
