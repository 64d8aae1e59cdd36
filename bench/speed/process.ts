import { scratchDir } from "../../tests/support/cleanup.ts";
import { startServer } from "../../tests/support/processes.ts";
import { median, printTable, residentMegabytes, runRound } from "./measure.ts";
import { echoing, echoOverStdio, install, serveWithAwb } from "./servers.ts";
import { GENERATIONS } from "./wire-client.ts";

const STARTS = 5;
const SOAK_MINUTES = 10;

/** From launching `awb serve` until `/readyz` says yes. Each start includes PostgreSQL's. */
export async function benchStart(): Promise<void> {
  const env = { AWB_DATA_DIR: scratchDir() };
  const seconds: number[] = [];
  for (let start = 0; start <= STARTS; start++) {
    const begun = performance.now();
    const server = await startServer(env);
    if (!(await fetch(`${server.url}/readyz`)).ok) throw new Error("The server is not ready.");
    seconds.push((performance.now() - begun) / 1000);
    await server.stop();
  }
  printTable("Start to ready", ["first, s", "later, median s"], [[seconds[0], median(seconds.slice(1))]]);
}

export async function benchSoak(): Promise<void> {
  const endpoint = await serveWithAwb(await install(echoOverStdio(100)));
  const callers = await Promise.all(GENERATIONS.map((generation) => echoing(endpoint, generation)));
  const rows: number[][] = [];
  for (let minute = 1; minute <= SOAK_MINUTES; minute++) {
    const halves = await Promise.all(
      callers.map((caller) => runRound(caller, { concurrency: 8, seconds: 60 })),
    );
    rows.push([
      minute,
      halves.reduce((sum, { perSecond }) => sum + perSecond, 0),
      residentMegabytes(endpoint.pid),
    ]);
  }
  printTable("Soak, 16 callers of both generations", ["minute", "per second", "resident MB"], rows);
}
