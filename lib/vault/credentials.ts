import { isWorkbenchError } from "../core/errors.ts";
import type { OAuth2Auth } from "../models/auth.ts";
import type { Outcome } from "../models/outcome.ts";
import type { Credential, CredentialLookup, CredentialNeed, Credentials, TokenLayer } from "./layer.ts";
import { linkPath, type Need, storageKeyOf, toCredential } from "./need.ts";
import { hasExpired, refreshToken } from "./oauth/refresh.ts";

export class UserCredentials implements Credentials {
  readonly #layer: TokenLayer;
  /** Calls in this process share one refresh, and one failure, instead of queueing for the lock. */
  readonly #refreshing = new Map<string, Promise<string | null>>();

  constructor(layer: TokenLayer) {
    this.#layer = layer;
  }

  lookUp({ userId }: { userId: string }, need: CredentialNeed): Promise<CredentialLookup> {
    return this.#find(userId, need);
  }

  replace(rejected: Credential, need: CredentialNeed): Promise<CredentialLookup> {
    return this.#find(rejected.userId, need, rejected.token);
  }

  async forDiscovery(need: CredentialNeed): Promise<Credential | null> {
    const { auth } = need;
    if (!auth) return null;
    const { db, directory } = this.#layer;
    const admins = directory
      .users()
      .filter(({ role }) => role === "admin")
      .map(({ userId }) => userId);
    const where = { key: storageKeyOf({ ...need, auth }), userId: { in: admins } };
    for (const { userId } of await db.connection.findMany({ where, orderBy: { createdAt: "desc" } })) {
      const found = await this.#find(userId, need);
      if (!found.refusal) return found.credential;
    }
    return null;
  }

  async #find(userId: string, need: CredentialNeed, rejected?: string): Promise<CredentialLookup> {
    const { auth } = need;
    if (!auth) return { credential: null };
    try {
      const token = await this.#usableToken(userId, { ...need, auth }, rejected);
      if (token) this.#layer.knownSecrets.remember(`user ${userId}`, token);
      return token
        ? { credential: toCredential(userId, auth, token) }
        : { refusal: this.#askToLink(userId, need) };
    } catch (error) {
      this.#layer.log.warn({ err: error, plugin_id: need.plugin.pluginId }, "Could not get a user's token");
      return { refusal: tokenTrouble(error) };
    }
  }

  async #usableToken(userId: string, need: Need, rejected: string | undefined): Promise<string | null> {
    const stored = await this.#layer.authStorage.retrieve(userId, storageKeyOf(need));
    if (stored?.auth_type === "token") return stored.token === rejected ? null : stored.token;
    if (!stored || need.auth.auth_type !== "oauth2") return null;
    if (stored.access_token !== rejected && !hasExpired(stored)) return stored.access_token;
    return this.#refresh(userId, { ...need, auth: need.auth }, stored.access_token);
  }

  #refresh(userId: string, need: Need<OAuth2Auth>, staleToken: string): Promise<string | null> {
    const slot = JSON.stringify([userId, storageKeyOf(need), staleToken]);
    const refresh =
      this.#refreshing.get(slot) ??
      refreshToken(this.#layer, userId, need, staleToken).finally(() => this.#refreshing.delete(slot));
    this.#refreshing.set(slot, refresh);
    return refresh;
  }

  #askToLink(userId: string, need: CredentialNeed): Outcome {
    const url = `${this.#layer.settings.publicUrl}${linkPath(need, userId)}`;
    const message = `This needs the user's own account for ${need.plugin.pluginId}. Ask them to link it at ${url} and then make the same call again.`;
    return { status: "connect_required", message, url };
  }
}

/** Only our own messages are passed on: a custom storage manager's could hold anything. */
function tokenTrouble(error: unknown): Outcome {
  const cause = isWorkbenchError(error) ? error.message : "The token store failed.";
  const retryable = !isWorkbenchError(error) || error.code === "unavailable";
  const advice = retryable ? "Try again shortly." : "An admin must look at this plugin's sign-in settings.";
  return {
    status: "upstream_error",
    message: `The user's token could not be read or renewed, so the tool did not run. ${cause} ${advice}`,
    retryable,
  };
}
