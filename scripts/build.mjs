import { ensureBuilt } from "./steps.mjs";

ensureBuilt({ force: process.argv.includes("--force") });
