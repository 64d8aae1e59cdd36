// Pages reload through Next. A change under lib/ or cli/ restarts the server.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { ensureInstalled, root, run } from "./steps.mjs";

ensureInstalled();
run(process.execPath, ["scripts/generate.mjs"]);
const [{ context }, { bundleOptions }] = await Promise.all([import("esbuild"), import("./bundle.mjs")]);

let server;

async function stopServer() {
  if (server?.kill()) await once(server, "exit");
}

async function restart({ errors }) {
  if (errors.length > 0) return;
  await stopServer();
  server = spawn(process.execPath, ["bin/awb.mjs", "serve", "--dev", ...process.argv.slice(2)], {
    cwd: root,
    stdio: "inherit",
  });
}

const watcher = await context({
  ...bundleOptions,
  plugins: [{ name: "restart", setup: (build) => build.onEnd(restart) }],
});
await watcher.watch();
await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
await watcher.dispose();
await stopServer();
