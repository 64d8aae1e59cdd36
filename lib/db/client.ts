import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { messageOf, WorkbenchError } from "../core/errors.ts";
import { type Prisma, PrismaClient } from "./generated/client.ts";

export type Db = PrismaClient;
/** A transaction. The client itself also fits, where none is needed. */
export type Tx = Prisma.TransactionClient;
export type Queryable = pg.Pool | pg.PoolClient;

const CONNECT_TIMEOUT_MS = 5000;
const OLDEST_SERVER = 15;

export function connectionConfig(url: string): pg.ClientConfig {
  return {
    connectionString: url,
    application_name: "agentic-workbench",
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    keepAlive: true,
  };
}

export function createPool(url: string, size: number, extra: pg.PoolConfig = {}): pg.Pool {
  const pool = new pg.Pool({
    ...connectionConfig(url),
    max: size,
    // Prisma's adapter reads and writes times as if every session were in UTC.
    onConnect: (client) => client.query("SET TIME ZONE 'UTC'"),
    ...extra,
  });
  // A lost connection fails its own queries and is replaced. Unheard, the event would end the process.
  pool.on("error", () => {});
  pool.on("connect", (client) => client.on("error", () => {}));
  return pool;
}

export function createDb(pool: pg.Pool): Db {
  return new PrismaClient({
    adapter: new PrismaPg(pool),
    errorFormat: "minimal",
    transactionOptions: { maxWait: 15_000, timeout: 120_000 },
  });
}

export async function checkServer(pool: pg.Pool, url: string): Promise<void> {
  const { rows } = await pool.query("SHOW server_version").catch((cause: unknown) => {
    throw new WorkbenchError(
      "unavailable",
      `Cannot reach the database at ${placeOf(url)}: ${messageOf(cause)}`,
      { cause },
    );
  });
  const version: string = rows[0].server_version;
  if (Number.parseInt(version, 10) < OLDEST_SERVER) {
    throw new WorkbenchError(
      "misconfigured",
      `The database is PostgreSQL ${version}; ${OLDEST_SERVER} or later is needed.`,
    );
  }
}

/** The URL without its credentials. */
function placeOf(url: string): string {
  if (!URL.canParse(url)) return "AWB_DATABASE_URL";
  const { host, pathname, searchParams } = new URL(url);
  return `${searchParams.get("host") ?? host}${pathname}`;
}

/** Runs `work` in one transaction on a plain connection, for SQL that Prisma has no use for. */
export async function inTransaction<T>(
  pool: pg.Pool,
  work: (client: pg.PoolClient) => Promise<T>,
  begin = "BEGIN",
): Promise<T> {
  const client = await pool.connect();
  try {
    await client.query(begin);
    const result = await work(client);
    await client.query("COMMIT");
    client.release();
    return result;
  } catch (error) {
    // Closing the connection rolls back, and is right even when the connection itself failed.
    client.release(true);
    throw error;
  }
}

/** Not `to_regclass`: its cache can miss a table that was made while this transaction waited for a lock. */
export async function tableExists(connection: Queryable, name: string): Promise<boolean> {
  const sql = "SELECT FROM pg_tables WHERE schemaname = current_schema() AND tablename = $1";
  return (await connection.query(sql, [name])).rowCount === 1;
}
