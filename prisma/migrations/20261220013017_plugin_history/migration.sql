-- What the Prisma schema cannot express

-- A plugin's page finds its few changes among millions of calls. Calls never touch this index.
CREATE INDEX "audit_records_plugin_changes" ON "audit_records" ("plugin_id", "seq") WHERE "call_id" IS NULL;
