import type { DatabaseLayer } from "../../db/layer.ts";

/** For forms that choose among groups. */
export async function listGroupNames({ db }: Pick<DatabaseLayer, "db">): Promise<string[]> {
  return (await db.group.findMany({ orderBy: { name: "asc" } })).map(({ name }) => name);
}
