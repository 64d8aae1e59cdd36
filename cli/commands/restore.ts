import type { Command } from "commander";
import { OPERATOR } from "../../lib/models/actor.ts";
import { say } from "../terminal.ts";
import { withDatabase } from "../with-database.ts";
import { withServices } from "../with-services.ts";

export function addRestoreCommand(program: Command): void {
  program
    .command("restore")
    .description("load a backup into an empty database")
    .argument("<file>", "a file from `awb backup`")
    .action(async (file: string) => {
      const { restoreBackup } = await import("../../lib/operations/restore.ts");
      const { backupRestored } = await import("../../lib/operations/events.ts");
      await withDatabase(async (core, pool) => {
        const { takenAt, rows } = await restoreBackup(core, pool, file);
        await withServices((services) =>
          services.audit.record(OPERATOR, backupRestored({ taken_at: takenAt, rows })),
        );
        say(`Restored ${rows} rows, as they stood at ${takenAt}.`);
      });
    });
}
