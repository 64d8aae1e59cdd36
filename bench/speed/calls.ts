import type { Services } from "../../lib/workbench.ts";
import { type Contender, printComparison, printTable, residentMegabytes } from "./measure.ts";
import {
  echoArguments,
  echoing,
  echoOverStdio,
  echoThrough,
  install,
  serveWithAwb,
  serveWithNext,
  startHttpEcho,
  startMcpProxy,
} from "./servers.ts";
import { connectOverHttp, connectOverStdio, GENERATIONS } from "./wire-client.ts";

const TOOLS = 100;

/** Calls a second and latency, against `mcp-proxy` and against no relay at all. */
export async function benchCalls(): Promise<void> {
  // Two installations, so that neither server hears of the other's work.
  const installation = await install(echoOverStdio(TOOLS));
  const endpoints = [
    await startMcpProxy(TOOLS),
    await serveWithAwb(installation),
    await serveWithNext(await install(echoOverStdio(TOOLS))),
  ];
  const direct = { name: "direct", run: echoThrough(connectOverStdio(echoArguments("stdio", TOOLS))) };
  const insert = await bareInsert(installation.services);

  for (const generation of GENERATIONS) {
    const contenders = [
      direct,
      ...(await Promise.all(endpoints.map((endpoint) => echoing(endpoint, generation)))),
    ];
    await printComparison(`16 callers, ${generation} client, stdio upstream`, contenders, {
      concurrency: 16,
    });
    await printComparison(`One caller, ${generation} client, stdio upstream`, [...contenders, insert], {
      concurrency: 1,
      seconds: 1,
    });
  }
  printTable(
    "Memory after that load",
    ["", "resident MB"],
    endpoints.map(({ name, pid }) => [name, residentMegabytes(pid)]),
  );
}

/** `mcp-proxy` has no HTTP upstreams, so there is only the floor to compare with. */
export async function benchHttpUpstream(): Promise<void> {
  const url = await startHttpEcho(TOOLS);
  const workbench = await serveWithAwb(await install({ type_name: "mcp", transport: "http", url }));
  const contenders = [
    { name: "direct", run: echoThrough(await connectOverHttp(url, "2025-11-25")) },
    ...(await Promise.all(
      GENERATIONS.map((generation) =>
        echoing({ ...workbench, name: `awb serve, ${generation} client` }, generation),
      ),
    )),
  ];
  await printComparison("16 callers, HTTP upstream", contenders, { concurrency: 16 });
  await printComparison("One caller, HTTP upstream", contenders, { concurrency: 1, seconds: 1 });
}

async function bareInsert({ pool }: Services): Promise<Contender> {
  await pool.query("CREATE TABLE bare_inserts (note text)");
  const insert = { name: "bare", text: "INSERT INTO bare_inserts VALUES ($1)", values: ["one durable row"] };
  return { name: "one bare durable insert", run: async () => void (await pool.query(insert)) };
}
