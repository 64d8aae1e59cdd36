import type pg from "pg";
import { codeOf } from "../core/errors.ts";
import { inTransaction, type Tx } from "../db/client.ts";
import { LOCKS } from "../db/locks.ts";
import { type ChainedRecord, type Entry, GENESIS, type Head, link } from "./chain.ts";
import { AT_AS_TEXT } from "./rows.ts";

const MAX_BATCH = 500;
const UNIQUE_VIOLATION = "23505";

const LOCK = `SELECT pg_advisory_xact_lock(${LOCKS.auditChain})`;
const READ_HEAD = `SELECT seq::float8 AS seq, hash, ${AT_AS_TEXT} FROM audit_records ORDER BY audit_records.seq DESC LIMIT 1`;
const INSERT = `
  WITH turn AS MATERIALIZED (${LOCK})
  INSERT INTO audit_records SELECT record.* FROM turn, json_populate_recordset(NULL::audit_records, $1::json) record`;

interface Queued {
  entry: Entry;
  resolve(): void;
  reject(error: unknown): void;
}

/**
 * Appends to the chain. Records that arrive during one commit share the next, so one fsync serves
 * every call in flight and no timer is involved.
 *
 * A batch is linked to the last head that this process saw and sent as one statement. If another
 * writer got there first, the primary key refuses it, and it is linked again under the chain's lock.
 */
export class ChainWriter {
  readonly #pool: pg.Pool;
  readonly #chainKey: Buffer;
  readonly #queue: Queued[] = [];
  #head: Head | undefined;
  #flushing: Promise<void> | undefined;

  constructor(pool: pg.Pool, chainKey: Buffer) {
    this.#pool = pool;
    this.#chainKey = chainKey;
  }

  /** Resolves once the record is committed. */
  append(entry: Entry): Promise<void> {
    return new Promise((resolve, reject) => {
      this.#queue.push({ entry, resolve, reject });
      this.#flushing ??= this.#flush();
    });
  }

  /** The lock lasts until `tx` commits, so this must be its last step. */
  async appendIn(tx: Tx, entries: Entry[]): Promise<void> {
    await tx.$executeRawUnsafe(LOCK);
    const [head = GENESIS] = await tx.$queryRawUnsafe<Head[]>(READ_HEAD);
    await tx.$executeRawUnsafe(INSERT, JSON.stringify(link(this.#chainKey, head, entries)));
    this.#head = undefined;
  }

  async settled(): Promise<void> {
    await this.#flushing;
  }

  async #flush(): Promise<void> {
    while (this.#queue.length > 0) {
      const batch = this.#queue.splice(0, MAX_BATCH);
      try {
        await this.#write(batch.map(({ entry }) => entry));
        for (const { resolve } of batch) resolve();
      } catch (error) {
        this.#head = undefined;
        // Those who queued behind a failed write would each wait out the same outage in turn.
        for (const { reject } of [...batch, ...this.#queue.splice(0)]) reject(error);
      }
    }
    this.#flushing = undefined;
  }

  async #write(entries: Entry[]): Promise<void> {
    if (this.#head) {
      try {
        this.#head = await this.#insert(this.#pool, this.#head, entries);
        return;
      } catch (error) {
        if (codeOf(error) !== UNIQUE_VIOLATION) throw error;
      }
    }
    this.#head = await inTransaction(this.#pool, async (client) => {
      await client.query(LOCK);
      const { rows } = await client.query<Head>(READ_HEAD);
      return this.#insert(client, rows[0] ?? GENESIS, entries);
    });
  }

  async #insert(connection: pg.Pool | pg.PoolClient, head: Head, entries: Entry[]): Promise<Head> {
    const records = link(this.#chainKey, head, entries);
    await connection.query({ name: "append_audit", text: INSERT, values: [JSON.stringify(records)] });
    const { seq, hash, at } = records.at(-1) as ChainedRecord;
    return { seq, hash, at };
  }
}
