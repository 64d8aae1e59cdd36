import type { Tx } from "../../db/client.ts";

/** For forms that choose among groups. */
export async function listGroupNames({ db }: { db: Tx }): Promise<string[]> {
  return (await db.group.findMany({ orderBy: { name: "asc" } })).map(({ name }) => name);
}
