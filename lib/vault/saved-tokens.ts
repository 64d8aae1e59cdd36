import type { Change } from "../audit/change.ts";
import type { Connection } from "../db/generated/client.ts";
import type { Actor, Caller } from "../models/actor.ts";
import { connectionLinked } from "./events.ts";
import type { TokenLayer } from "./layer.ts";
import { type Need, storageKeyOf } from "./need.ts";
import type { DatabaseSecureAuthStorageManager } from "./storage/database.ts";
import type { AuthData, SecureAuthStorageManager } from "./storage/manager.ts";

/** Stores a token, lists it among the holder's connections and records it. */
export async function saveToken(
  layer: TokenLayer,
  { actor, holder }: { actor: Actor; holder: Caller },
  need: Need,
  data: AuthData,
  grant: Partial<Pick<Connection, "resource" | "tokenEndpoint" | "redirectUrl">> = {},
): Promise<void> {
  const { userId, email } = holder;
  const key = storageKeyOf(need);
  const { auth_server = null, scopes = [] } = need.auth.auth_type === "oauth2" ? need.auth : {};
  const { pluginId } = need.plugin;
  await layer.withTokenLock(userId, key, () =>
    layer.change(actor, async (change) => {
      await change.tx.connection.deleteMany({ where: { userId, key } });
      await change.tx.connection.create({
        data: { userId, key, pluginId, toolId: need.toolId, authServer: auth_server, scopes, ...grant },
      });
      await storageIn(layer, change).store(userId, key, data);
      change.record(connectionLinked({ auth_server, scopes, user_id: userId, email }, { pluginId }));
    }),
  );
}

export async function forgetToken(
  layer: TokenLayer,
  change: Change,
  userId: string,
  key: string,
): Promise<void> {
  await change.tx.connection.deleteMany({ where: { userId, key } });
  await storageIn(layer, change).delete(userId, key);
}

/** Only the built-in database store can commit together with the audit record. */
function storageIn({ authStorage }: TokenLayer, { tx }: Change): SecureAuthStorageManager {
  return (authStorage as Partial<DatabaseSecureAuthStorageManager>).within?.(tx) ?? authStorage;
}
