import type { Tx } from "./client.ts";

/** Fixed advisory lock keys. */
export const LOCKS = {
  embeddedLease: 0x61776201,
  migrations: 0x61776202,
  auditChain: 0x61776203,
} as const;

/** Makes transactions that use the same name, on any replica, take turns. Held until the commit. */
export async function lockByName(tx: Tx, name: string): Promise<void> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtextextended(${name}, 0))`;
}
