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
      const { finishRestore } = await import("../../lib/operations/finish-restore.ts");
      await withDatabase(async (core, pool) => {
        const restored = await restoreBackup(core, pool, file);
        await withServices((services) => finishRestore(services, OPERATOR, restored));
        say(`Restored ${restored.rows} rows, as they stood at ${restored.takenAt}.`);
      });
    });
}
