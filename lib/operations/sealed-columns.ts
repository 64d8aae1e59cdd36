import pg from "pg";
import type { Queryable } from "../db/client.ts";

export interface SealedColumn {
  /** `table.column`, for people. */
  label: string;
  /** These three are quoted for SQL. */
  table: string;
  column: string;
  primaryKey: string[];
  required: boolean;
}

const FIND = `
  SELECT c.relname AS table, a.attname AS column, a.attnotnull AS required,
    ARRAY(SELECT k.attname::text FROM pg_index i JOIN pg_attribute k ON k.attrelid = c.oid AND k.attnum = ANY (i.indkey)
          WHERE i.indrelid = c.oid AND i.indisprimary ORDER BY array_position(i.indkey, k.attnum)) AS primary_key
  FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid
  WHERE c.relnamespace = current_schema()::regnamespace AND c.relkind = 'r' AND a.attname LIKE '%\\_sealed'
  ORDER BY c.relname = 'system_secrets', c.relname, a.attname`;

/** Every encrypted column, found by its name so that none can be forgotten. The system secrets come last. */
export async function sealedColumns(connection: Queryable): Promise<SealedColumn[]> {
  const { rows } = await connection.query(FIND);
  return rows.map((row) => ({
    label: `${row.table}.${row.column}`,
    table: pg.escapeIdentifier(row.table),
    column: pg.escapeIdentifier(row.column),
    primaryKey: row.primary_key.map(pg.escapeIdentifier),
    required: row.required,
  }));
}
