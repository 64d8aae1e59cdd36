import {
  type CronItem,
  Logger as JobLogger,
  parseCronItems,
  type Runner,
  run,
  runMigrations,
  type TaskList,
} from "graphile-worker";
import type pg from "pg";
import type { Logger } from "pino";
import { createPool, inTransaction, type Tx } from "./client.ts";
import { lockMigrations } from "./migrate.ts";

const CONCURRENCY = 16;
const POOL_SIZE = 4;
const RENEW_MS = 10_000;

/** Left to itself, the queue frees the jobs of a killed replica after four hours. */
const RENEW_OURS_AND_FREE_LAPSED = `
  UPDATE graphile_worker._private_jobs
  SET locked_at = CASE WHEN id = ANY ($1) THEN now() END, locked_by = CASE WHEN id = ANY ($1) THEN locked_by END
  WHERE locked_at IS NOT NULL AND (id = ANY ($1) OR locked_at < now() - interval '30 seconds')`;

export interface JobOptions {
  runAt?: Date;
  /** A waiting job with the same key is replaced. */
  key?: string;
  /** Lower runs first. Default 0. */
  priority?: number;
}

/** Throwing asks for another attempt. Payloads are stored in the clear, so they carry ids, not secrets. */
export type JobHandler<Payload> = (payload: Payload) => Promise<unknown>;

/**
 * Durable background work, run by serving processes. A running job holds a lease, and is run again
 * when that lapses. So a handler must cope with running twice.
 */
export class Jobs {
  readonly #tasks: TaskList = {};
  readonly #schedule: CronItem[] = [];
  readonly #running = new Set<string>();
  readonly #url: string;
  readonly #log: Logger;
  #pool: pg.Pool | undefined;
  #runner: Runner | undefined;
  #renewing: NodeJS.Timeout | undefined;

  constructor(url: string, log: Logger) {
    this.#url = url;
    this.#log = log;
  }

  /** Call this while the layer starts. */
  handle<Payload>(name: string, handler: JobHandler<Payload>): void {
    this.#tasks[name] = async (payload, { job }) => {
      this.#running.add(job.id);
      try {
        await handler(payload as Payload);
      } finally {
        this.#running.delete(job.id);
      }
    };
  }

  /** Runs on one replica at each time that the cron pattern matches. */
  schedule(name: string, cronPattern: string, handler: () => Promise<unknown>): void {
    this.handle(name, handler);
    this.#schedule.push({ task: name, match: cronPattern, options: { maxAttempts: 1, backfillPeriod: 0 } });
  }

  /** The job exists only if `tx` commits. */
  async enqueue(tx: Tx, name: string, payload: object, options: JobOptions = {}): Promise<void> {
    await tx.$executeRaw`
      SELECT graphile_worker.add_job(
        ${name}::text, ${JSON.stringify(payload)}::json,
        run_at => ${options.runAt ?? null}::timestamptz,
        job_key => ${options.key ?? null}::text,
        priority => ${options.priority ?? null}::int)`;
  }

  async start(): Promise<void> {
    if (Object.keys(this.#tasks).length === 0) return;
    this.#pool = createPool(this.#url, POOL_SIZE);
    this.#runner = await run({
      pgPool: this.#pool,
      logger: jobLogger(this.#log),
      taskList: this.#tasks,
      parsedCronItems: parseCronItems(this.#schedule),
      concurrency: CONCURRENCY,
      pollInterval: 1000,
      noHandleSignals: true,
      // One query fetches for all workers, which would otherwise each poll. What it fetched has no lease
      // until it runs, so it goes back before that could lapse.
      preset: { worker: { localQueue: { size: CONCURRENCY, ttl: RENEW_MS } } },
    });
    this.#runner.promise.catch((err) => this.#log.error({ err }, "The job runner stopped"));
    this.#renewing = setInterval(() => void this.renewLeases(), RENEW_MS).unref();
  }

  /** Keeps the jobs that run here, and frees those whose replica has stopped renewing them. */
  async renewLeases(): Promise<void> {
    await this.#pool
      ?.query(RENEW_OURS_AND_FREE_LAPSED, [[...this.#running]])
      .catch((err: unknown) => this.#log.debug({ err }, "Could not renew the leases of jobs"));
  }

  async stop(): Promise<void> {
    await this.#runner?.stop();
    clearInterval(this.#renewing);
    await this.#pool?.end();
  }
}

export async function migrateJobs(pool: pg.Pool, log: Logger): Promise<void> {
  // The queue's own first migration is not safe against a second process doing the same.
  await inTransaction(pool, async (client) => {
    await lockMigrations(client);
    await runMigrations({ pgPool: pool, logger: jobLogger(log) });
  });
}

function jobLogger(log: Logger): JobLogger {
  return new JobLogger(() => (level, message) => {
    // Jobs do their queries elsewhere, so the small pool that it warns of is enough.
    if (message.includes("maxPoolSize")) return;
    if (level === "error" || level === "warning") log.warn({ source: "jobs" }, message);
  });
}
