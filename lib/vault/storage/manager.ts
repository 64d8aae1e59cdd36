import { z } from "zod";

const moment = z.union([z.iso.datetime({ offset: true }), z.date().transform((date) => date.toISOString())]);

export const authDataSchema = z.discriminatedUnion("auth_type", [
  z.object({
    auth_type: z.literal("oauth2"),
    access_token: z.string().min(1),
    refresh_token: z.string().min(1).nullish(),
    /** ISO 8601. Absent for a token that never expires. */
    expires_at: moment.nullish(),
    scopes: z.array(z.string()).default([]),
  }),
  z.object({ auth_type: z.literal("token"), token: z.string().min(1) }),
]);

export type AuthData = z.output<typeof authDataSchema>;
export type AuthDataInput = z.input<typeof authDataSchema>;
export type OAuth2AuthData = Extract<AuthData, { auth_type: "oauth2" }>;

/** Keeps each user's own tokens. */
export abstract class SecureAuthStorageManager {
  /** Replaces whatever this user has under the key. */
  abstract store(userId: string, key: string, data: AuthDataInput): Promise<void>;
  /** Null when there is nothing. */
  abstract retrieve(userId: string, key: string): Promise<AuthData | null>;
  /** Does nothing when there is nothing. */
  abstract delete(userId: string, key: string): Promise<void>;
}

/** One key for each exact set of scopes, and for each MCP server that a token is meant for. */
export function buildAuthStorageKey(
  authServer: string,
  scopes: readonly string[],
  resource?: string,
): string {
  // Escaped, so that no scope can pass for two, or for a resource.
  const sorted = [...new Set(scopes)]
    .sort()
    .map((scope) => scope.replace(/\||%|^resource=/g, encodeURIComponent));
  return [authServer, ...sorted, ...(resource ? [`resource=${resource}`] : [])].join("|");
}
