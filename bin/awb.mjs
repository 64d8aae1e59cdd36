#!/usr/bin/env node
import { existsSync } from "node:fs";

const entry = new URL("../dist/cli.js", import.meta.url);
if (existsSync(entry)) {
  await import(entry.href);
} else {
  console.error("The workbench is not built yet. Run `npm start` or `npm run build` first.");
  process.exitCode = 1;
}
