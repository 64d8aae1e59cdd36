// Writes the Prisma client into lib/db/generated.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));

execFileSync(
  process.execPath,
  ["node_modules/prisma/build/index.js", "generate", "--schema", "prisma/schema"],
  {
    cwd: root,
    stdio: ["ignore", "ignore", "inherit"],
    env: {
      ...process.env,
      CHECKPOINT_DISABLE: "1",
      // Generating never runs the schema engine, but downloads it unless this names some executable.
      PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
    },
  },
);
