import { once } from "node:events";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { onCleanup } from "./cleanup.ts";

/** A server on a free loopback port, closed when the test file ends. */
export async function listen(handle?: RequestListener, port = 0) {
  const server = createServer(handle);
  await once(server.listen(port, "127.0.0.1"), "listening");
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  onCleanup(close);
  const address = server.address() as AddressInfo;
  return { server, port: address.port, url: `http://127.0.0.1:${address.port}`, close };
}

export async function freePort() {
  const { port, close } = await listen();
  close();
  return port;
}
