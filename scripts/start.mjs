import { ensureBuilt, ensureInstalled } from "./steps.mjs";

ensureInstalled();
ensureBuilt();
// In this same process, so that signals reach the server itself.
process.argv.splice(2, 0, "serve");
await import("../bin/awb.mjs");
