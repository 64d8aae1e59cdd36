import { request as forward } from "node:http";
import { listen } from "./http.ts";

/** Plain round-robin with no health checks: a request for a dead replica fails. */
export async function startBalancer(ports: number[]) {
  let turn = 0;
  return listen((request, response) => {
    const { method, url: path, headers } = request;
    const port = ports[turn++ % ports.length];
    const outgoing = forward({ host: "127.0.0.1", port, method, path, headers, agent: false }, (answer) => {
      response.writeHead(answer.statusCode!, answer.headers).flushHeaders();
      answer.on("error", () => response.destroy()).pipe(response);
    });
    outgoing.on("error", () => response.destroy());
    response.on("close", () => outgoing.destroy());
    request.pipe(outgoing);
  });
}
