import { readFileSync } from "node:fs";

const ROUND_SECONDS = 2;

export interface Contender {
  name: string;
  /** The process whose CPU time is charged. */
  pid?: number | undefined;
  /** Does the work once, and throws unless the answer is right. */
  run(): Promise<void>;
}

export interface Figures {
  perSecond: number;
  medianMs: number;
  cpuMs: number | undefined;
}

export interface Plan {
  concurrency: number;
  seconds?: number;
  rounds?: number;
}

export function percentile(values: number[], fraction: number): number {
  return (
    values.toSorted((a, b) => a - b)[Math.min(values.length - 1, Math.floor(values.length * fraction))] ??
    Number.NaN
  );
}

export const median = (values: number[]): number => percentile(values, 0.5);

export async function timeOf(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export async function runRound(
  { run, pid }: Contender,
  { concurrency, seconds = ROUND_SECONDS }: Plan,
): Promise<Figures> {
  const latencies: number[] = [];
  const cpuBefore = cpuMsOf(pid);
  const end = performance.now() + seconds * 1000;
  const caller = async (): Promise<void> => {
    while (performance.now() < end) latencies.push(await timeOf(run));
  };
  const elapsed = await timeOf(() => Promise.all(Array.from({ length: concurrency }, caller)));
  return {
    perSecond: (latencies.length / elapsed) * 1000,
    medianMs: median(latencies),
    cpuMs: pid === undefined ? undefined : (cpuMsOf(pid) - cpuBefore) / latencies.length,
  };
}

/** Medians of rounds in which the contenders take turns, so that drift in the machine hits all alike. */
export async function compare(contenders: Contender[], plan: Plan): Promise<Figures[]> {
  const rounds: Figures[][] = contenders.map(() => []);
  // V8 has optimised a call path only after some thousands of calls.
  for (const contender of contenders)
    await runRound(contender, { ...plan, seconds: 3 * (plan.seconds ?? ROUND_SECONDS) });
  for (let round = 0; round < (plan.rounds ?? 5); round++) {
    for (const [index, contender] of contenders.entries())
      rounds[index]?.push(await runRound(contender, plan));
  }
  return rounds.map(medianFigures);
}

export function medianFigures(rounds: Figures[]): Figures {
  const cpu = rounds.flatMap(({ cpuMs }) => cpuMs ?? []);
  return {
    perSecond: median(rounds.map(({ perSecond }) => perSecond)),
    medianMs: median(rounds.map(({ medianMs }) => medianMs)),
    cpuMs: cpu.length > 0 ? median(cpu) : undefined,
  };
}

/** User and system time, which Linux counts in hundredths of a second. */
function cpuMsOf(pid: number | undefined): number {
  if (pid === undefined) return 0;
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1)?.split(" ") ?? [];
  return (Number(fields[11]) + Number(fields[12])) * 10;
}

export function residentMegabytes(pid: number | undefined): number {
  return Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

export function printTable(title: string, head: string[], rows: (string | number | undefined)[][]): void {
  const cell = (value: string | number | undefined): string =>
    typeof value === "number"
      ? value.toFixed(value >= 100 || Number.isInteger(value) ? 0 : 2)
      : (value ?? "");
  const lines = [head, head.map(() => "---"), ...rows].map((row) => `| ${row.map(cell).join(" | ")} |`);
  console.log(`\n## ${title}\n\n${lines.join("\n")}`);
}

export async function printComparison(title: string, contenders: Contender[], plan: Plan): Promise<void> {
  const figures = await compare(contenders, plan);
  const rows = figures.map(({ perSecond, medianMs, cpuMs }, index) => [
    contenders[index]?.name,
    perSecond,
    medianMs,
    cpuMs,
  ]);
  printTable(title, ["", "per second", "median ms", "CPU ms each"], rows);
}
