import type { Tx } from "../db/client.ts";
import type { GovernanceLayer } from "../governance/layer.ts";
import { followUpstreams } from "./discovery/follow.ts";
import type { CatalogLayer } from "./layer.ts";
import { loadState, readStoredDefinitions } from "./load.ts";
import { CATALOG_TOPIC, type CatalogState, type CatalogStore } from "./state.ts";
import { View } from "./view.ts";

export async function startCatalog(below: GovernanceLayer): Promise<CatalogLayer> {
  const load = async (db: Tx, previous: CatalogState | undefined): Promise<CatalogState> =>
    loadState(db, await readStoredDefinitions(db, previous), below.settings.allowStdio, previous);
  const snapshot = await below.snapshots.watch<CatalogState>(CATALOG_TOPIC, (previous) =>
    // One moment of the database: a plugin must not be seen without the pins that were stored with it.
    below.db.$transaction((tx) => load(tx, previous), { isolationLevel: "RepeatableRead" }),
  );
  snapshot.onChange(() => {
    const plugins = [...snapshot.current.plugins.values()];
    below.upstreams?.retain(plugins.filter((plugin) => plugin.enabled && !plugin.unavailable));
  });

  const layer: CatalogLayer = {
    ...below,
    catalog: {
      snapshot: () => snapshot.current,
      viewFor: (caller, scope = {}) => new View(snapshot.current, caller, scope),
      onChange: (listener) => snapshot.onChange(listener),
    },
    catalogStore: {
      state: () => snapshot.current,
      read: (tx) => load(tx, snapshot.current),
      readOnlySource: undefined,
      inTurn: oneAtATime(),
    },
  };
  followUpstreams(layer);
  return layer;
}

function oneAtATime(): CatalogStore["inTurn"] {
  let last: Promise<unknown> = Promise.resolve();
  return (work) => {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  };
}
