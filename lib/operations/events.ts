import { z } from "zod";
import { defineEvent } from "../audit/event.ts";

export const secretsRotated = defineEvent(
  "secrets.rotated",
  z.object({ key_id: z.string(), values: z.int() }),
);
/** `discarded` counts values by `table.column`. */
export const secretsReset = defineEvent(
  "secrets.reset",
  z.object({ discarded: z.record(z.string(), z.int()) }),
);
export const backupRestored = defineEvent(
  "backup.restored",
  z.object({ taken_at: z.string(), rows: z.int() }),
);
