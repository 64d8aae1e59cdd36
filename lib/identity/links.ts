import { sha256 } from "../core/json.ts";
import { DAY_MS } from "../core/time.ts";
import type { Tx } from "../db/client.ts";
import type { Prisma } from "../db/generated/client.ts";
import { randomToken } from "./secrets.ts";

/** Returns the token for the link. Only its hash is kept. */
export async function storeLink(db: Tx, userId: string | null, days: number): Promise<string> {
  const token = randomToken();
  const expiresAt = new Date(Date.now() + days * DAY_MS);
  await db.oneTimeLink.create({ data: { hash: sha256(token), userId, expiresAt } });
  return token;
}

export function liveLink(token: string): Prisma.OneTimeLinkWhereInput {
  return { hash: sha256(token), expiresAt: { gt: new Date() } };
}
