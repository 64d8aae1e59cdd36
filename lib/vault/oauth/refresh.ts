import { isWorkbenchError } from "../../core/errors.ts";
import { SYSTEM } from "../../models/actor.ts";
import type { OAuth2Auth } from "../../models/auth.ts";
import { connectionLost } from "../events.ts";
import type { TokenLayer } from "../layer.ts";
import { type Need, storageKeyOf } from "../need.ts";
import { forgetToken } from "../saved-tokens.ts";
import type { OAuth2AuthData } from "../storage/manager.ts";
import { forgetRegisteredClient } from "./registration.ts";

/** The second is GitHub's name for the first. */
const GRANT_IS_GONE = ["invalid_grant", "bad_refresh_token"];

export function hasExpired({ expires_at }: OAuth2AuthData): boolean {
  return Boolean(expires_at && new Date(expires_at).getTime() <= Date.now());
}

/**
 * Replaces an access token that expired or was rejected. Null means that the user must link again.
 * Any other failure throws, and leaves the grant as it was.
 */
export function refreshToken(
  layer: TokenLayer,
  userId: string,
  need: Need<OAuth2Auth>,
  staleToken: string,
): Promise<string | null> {
  const key = storageKeyOf(need);
  return layer.withTokenLock(userId, key, async () => {
    const stored = await layer.authStorage.retrieve(userId, key);
    if (stored?.auth_type !== "oauth2") return null;
    // Whoever held the lock before may have done it already.
    if (stored.access_token !== staleToken && !hasExpired(stored)) return stored.access_token;
    return stored.refresh_token ? askProvider(layer, userId, need, stored, stored.refresh_token) : null;
  });
}

async function askProvider(
  layer: TokenLayer,
  userId: string,
  need: Need<OAuth2Auth>,
  stored: OAuth2AuthData,
  token: string,
): Promise<string | null> {
  const key = storageKeyOf(need);
  // There is no row for a token that a program put into the storage manager itself.
  const grant = await layer.db.connection.findUnique({ where: { userId_key: { userId, key } } });
  const provider = await layer.providers.open(need, grant?.redirectUrl);
  if (grant && grant.tokenEndpoint !== provider.tokenEndpoint) return null;
  try {
    const fresh = await provider.refresh(
      stored,
      token,
      grant ? grant.resource : await layer.providers.resourceFor(need),
    );
    await layer.authStorage.store(userId, key, fresh);
    return fresh.access_token;
  } catch (error) {
    const reason = isWorkbenchError(error, "forbidden") ? String(error.cause) : "";
    // A typed client with a wrong secret is the admin's to mend, and its grants are still good.
    const clientIsGone = reason === "invalid_client" && !need.auth.client_id;
    if (!clientIsGone && !GRANT_IS_GONE.includes(reason)) throw error;
    if (clientIsGone) await forgetRegisteredClient(layer, need.auth, provider.redirectUrl);
    await dropGrant(layer, userId, need, reason);
    return null;
  }
}

function dropGrant(layer: TokenLayer, userId: string, need: Need<OAuth2Auth>, reason: string): Promise<void> {
  return layer.change(SYSTEM, async (change) => {
    await forgetToken(layer, change, userId, storageKeyOf(need));
    const { auth_server, scopes } = need.auth;
    change.record(
      connectionLost({ auth_server, scopes, user_id: userId, reason }, { pluginId: need.plugin.pluginId }),
    );
  });
}
