import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { codeOf, messageOf, WorkbenchError } from "../../lib/core/errors.ts";
import { packagePath } from "../../lib/core/package-root.ts";
import type { ListenAddress } from "../../lib/core/settings.ts";
import { boot } from "../../lib/server/boot.ts";

export interface ServeOptions {
  listen: ListenAddress;
  dev: boolean;
  report(message: string): void;
}

/** Serves until the process is told to stop. */
export async function serve({ listen, dev, report }: ServeOptions): Promise<void> {
  let handle: RequestListener = (_request, response) => response.writeHead(503, { "retry-after": "1" }).end();
  const server = createServer((request, response) => handle(request, response));
  const address = await bind(server, listen);
  const services = await boot({ listen: address, report });
  try {
    handle = await prepareConsole(server, address, dev);
    report(`Ready at ${services.settings.publicUrl}`);
    await Promise.race([once(process, "SIGTERM"), once(process, "SIGINT")]);
  } finally {
    server.close();
    await services.lifecycle.close();
  }
}

async function prepareConsole(
  httpServer: Server,
  { host, port }: ListenAddress,
  dev: boolean,
): Promise<RequestListener> {
  Object.assign(process.env, { NEXT_TELEMETRY_DISABLED: "1", NODE_ENV: dev ? "development" : "production" });
  const { default: next } = await import("next");
  const app = next({ dev, dir: packagePath(), hostname: host, port, httpServer });
  await app.prepare();
  return app.getRequestHandler();
}

async function bind(server: Server, { host, port }: ListenAddress): Promise<ListenAddress> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const taken = codeOf(error) === "EADDRINUSE";
    const cause = taken ? "it is already in use. Choose another with --port." : messageOf(error);
    throw new WorkbenchError("misconfigured", `Cannot listen on port ${port} of ${host}: ${cause}`);
  }
  return { host, port: (server.address() as AddressInfo).port };
}
