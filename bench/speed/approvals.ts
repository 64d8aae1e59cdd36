import { setTimeout as sleep } from "node:timers/promises";
import type { Services } from "../../lib/workbench.ts";
import { addPerson } from "../../tests/support/people.ts";
import { rest } from "../../tests/support/workbench.ts";
import { percentile, printComparison, printTable } from "./measure.ts";
import { type Endpoint, echoing, echoOverStdio, install, serveWithAwb } from "./servers.ts";
import { connectOverHttp, type Send } from "./wire-client.ts";

const APPROVALS = 200;
const WAITING = 1000;
const LONG_WAIT = { AWB_APPROVAL_WAIT_SECONDS: "600" };

/** From sending an approval to one replica until the upstream of the other is called. */
export async function benchApprovalLatency(): Promise<void> {
  const installation = await install(echoOverStdio(100), LONG_WAIT);
  const [agentSide, reviewerSide] = [await serveWithAwb(installation), await serveWithAwb(installation)];
  const { apiKey } = await addPerson(installation.services, "reviewer");
  const send = await connect(agentSide);
  const delays: number[] = [];

  for (let index = 0; index < APPROVALS; index++) {
    const answer = heldCall(send, index);
    const [id] = await pendingIds(installation.services, 1);
    // The monotonic clock is shared by all processes on one machine.
    const approvedAt = process.hrtime.bigint();
    const { status } = await rest(
      { url: new URL(reviewerSide.url).origin },
      apiKey,
      "POST",
      `/approvals/${id}/approve`,
    );
    if (status !== 200) throw new Error(`Approving answered ${status}.`);
    delays.push(Number(BigInt((await answer).content[0].text) - approvedAt) / 1e6);
  }
  printTable(
    "From approval to the upstream call, on another replica",
    ["approvals", "median ms", "p95 ms"],
    [[APPROVALS, percentile(delays, 0.5), percentile(delays, 0.95)]],
  );
}

/** Two equal installations, one of them with a thousand calls waiting for a reviewer. */
export async function benchWaitingCalls(): Promise<void> {
  const [idle, busy] = [
    await install(echoOverStdio(100), LONG_WAIT),
    await install(echoOverStdio(100), LONG_WAIT),
  ];
  const endpoints = [
    await serveWithAwb(idle, "none waiting"),
    await serveWithAwb(busy, "1,000 waiting"),
  ] as const;
  const send = await connect(endpoints[1]);
  let answered = 0;
  for (let index = 1; index <= WAITING; index++) {
    void Promise.allSettled([heldCall(send, index)]).then(() => answered++);
    if (index % 50 === 0) await pendingIds(busy.services, index);
  }

  const callers = await Promise.all(endpoints.map((endpoint) => echoing(endpoint, "2025-11-25")));
  await printComparison("16 callers beside calls that wait for approval", callers, {
    concurrency: 16,
    rounds: 7,
  });
  if (answered > 0) throw new Error(`${answered} calls stopped waiting.`);
  printTable(
    "Database connections then, the benchmark's own included",
    ["", "open"],
    [
      [endpoints[0].name, await connectionCount(idle.services)],
      [endpoints[1].name, await connectionCount(busy.services)],
    ],
  );
}

function connect({ url, key }: Endpoint): Promise<Send> {
  return connectOverHttp(url, "2025-11-25", key);
}

function heldCall(send: Send, index: number): ReturnType<Send> {
  return send("tools/call", { name: "bench-clock", arguments: { text: `held ${index}`, amount: 5 } });
}

async function pendingIds({ db }: Services, atLeast: number): Promise<string[]> {
  for (let tries = 0; tries < 3000; tries++) {
    await sleep(20);
    const rows = await db.approval.findMany({ where: { status: "pending" }, select: { id: true } });
    if (rows.length >= atLeast) return rows.map(({ id }) => id);
  }
  throw new Error(`Fewer than ${atLeast} calls were held.`);
}

async function connectionCount({ pool }: Services): Promise<number> {
  const { rows } = await pool.query(
    "SELECT count(*)::int AS open FROM pg_stat_activity WHERE backend_type = 'client backend'",
  );
  return rows[0].open;
}
