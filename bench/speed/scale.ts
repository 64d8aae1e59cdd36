import { type Contender, printComparison, printTable, residentMegabytes } from "./measure.ts";
import { type Endpoint, echoing, echoOverStdio, install, serveWithAwb, startMcpProxy } from "./servers.ts";
import { connectOverHttp } from "./wire-client.ts";

const MANY = 10_000;

/** What a large catalog costs a call, and how fast it is listed. */
export async function benchScale(): Promise<void> {
  const small = await serveWithAwb(await install(echoOverStdio(100)), "awb serve, 100 tools");
  const large = await serveWithAwb(await install(echoOverStdio(MANY)), "awb serve, 10,000 tools");
  const callers = [await echoing(small, "2025-11-25"), await echoing(large, "2025-11-25")];
  await printComparison("16 callers, by catalog size", callers, { concurrency: 16, rounds: 7 });

  const proxy = await startMcpProxy(MANY);
  await printComparison("Listing 10,000 tools", [await listing(proxy), await listing(large)], {
    concurrency: 1,
  });
  printTable(
    "Memory after that load",
    ["", "resident MB"],
    [proxy, large].map(({ name, pid }) => [name, residentMegabytes(pid)]),
  );
}

async function listing({ name, url, pid, key }: Endpoint): Promise<Contender> {
  const send = await connectOverHttp(url, "2025-11-25", key);
  async function run(): Promise<void> {
    let listed = 0;
    let cursor: string | undefined;
    do {
      const page = await send("tools/list", { cursor });
      listed += page.tools.length;
      cursor = page.nextCursor;
    } while (cursor);
    if (listed < MANY) throw new Error(`${name} listed only ${listed} tools.`);
  }
  return { name, pid, run };
}
