import { z } from "zod";
import { defineEvent } from "../audit/event.ts";
import { SECRETS_RESET } from "../audit/events.ts";

export const secretsRotated = defineEvent(
  "secrets.rotated",
  z.object({ key_id: z.string(), values: z.int() }),
);
/** `discarded` counts values by `table.column`. */
export const secretsReset = defineEvent(
  SECRETS_RESET,
  z.object({ discarded: z.record(z.string(), z.int()) }),
);
export const backupRestored = defineEvent(
  "backup.restored",
  z.object({ taken_at: z.string(), rows: z.int() }),
);
export const personErased = defineEvent(
  "user.content_erased",
  z.object({ user_id: z.string(), email: z.string(), approvals: z.int(), tasks: z.int() }),
);
