-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateTable
CREATE TABLE "audit_records" (
    "seq" BIGINT NOT NULL,
    "at" TIMESTAMPTZ(3) NOT NULL,
    "type" TEXT NOT NULL,
    "actor_id" TEXT,
    "actor_email" TEXT NOT NULL,
    "via" TEXT NOT NULL,
    "client_id" TEXT,
    "client_name" TEXT,
    "call_id" TEXT,
    "approval_id" TEXT,
    "plugin_id" TEXT,
    "tool_id" TEXT,
    "outcome" TEXT,
    "sensitivity" TEXT,
    "duration_ms" INTEGER,
    "trace_id" TEXT,
    "details" TEXT NOT NULL,
    "payload" TEXT,
    "payload_sealed" TEXT,
    "payload_digest" TEXT,
    "hash" TEXT NOT NULL,
    "mac" TEXT NOT NULL,

    CONSTRAINT "audit_records_pkey" PRIMARY KEY ("seq")
);

-- CreateTable
CREATE TABLE "system_secrets" (
    "name" TEXT NOT NULL,
    "value_sealed" TEXT NOT NULL,

    CONSTRAINT "system_secrets_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "settings" (
    "name" TEXT NOT NULL,
    "value" JSONB NOT NULL,
    "secret_sealed" TEXT,

    CONSTRAINT "settings_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "users" (
    "id" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "users_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "plugin_secrets" (
    "plugin_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "destination_hash" TEXT NOT NULL,
    "value_sealed" TEXT NOT NULL,

    CONSTRAINT "plugin_secrets_pkey" PRIMARY KEY ("plugin_id","name")
);

-- CreateIndex
CREATE INDEX "audit_records_actor_id_seq_idx" ON "audit_records"("actor_id", "seq");

-- CreateIndex
CREATE INDEX "audit_records_plugin_id_seq_idx" ON "audit_records"("plugin_id", "seq");

-- CreateIndex
CREATE INDEX "audit_records_call_id_idx" ON "audit_records"("call_id");
