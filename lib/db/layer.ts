import type { Keyring } from "../core/keyring.ts";
import type { CoreLayer } from "../core/layer.ts";
import type { Db } from "./client.ts";
import type { Connection } from "./connect.ts";
import type { Events } from "./events.ts";
import type { Jobs } from "./jobs.ts";
import type { Snapshots } from "./snapshots.ts";

export interface DatabaseLayer extends CoreLayer, Connection {
  db: Db;
  keyring: Keyring;
  events: Events;
  snapshots: Snapshots;
  jobs: Jobs;
}
