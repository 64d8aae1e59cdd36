-- CreateTable
CREATE TABLE "approvals" (
    "id" TEXT NOT NULL,
    "call_id" TEXT NOT NULL,
    "trace_id" TEXT,
    "status" TEXT NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 1,
    "requester_id" TEXT NOT NULL,
    "requester_email" TEXT NOT NULL,
    "caller" JSONB NOT NULL,
    "tool_id" TEXT NOT NULL,
    "plugin_id" TEXT NOT NULL,
    "definition_hash" TEXT NOT NULL,
    "destination_hash" TEXT NOT NULL,
    "governance" JSONB NOT NULL,
    "sensitivity" TEXT NOT NULL,
    "causes" JSONB NOT NULL,
    "quorum" INTEGER NOT NULL,
    "reviewer_groups" JSONB NOT NULL,
    "allow_edit" BOOLEAN NOT NULL,
    "reviews" JSONB NOT NULL DEFAULT '[]',
    "approver_ids" TEXT[] DEFAULT ARRAY[]::TEXT[],
    "charges" JSONB NOT NULL,
    "repeat_key" TEXT,
    "idempotent" BOOLEAN NOT NULL,
    "call_digest" TEXT NOT NULL,
    "content_sealed" TEXT,
    "preview_sealed" TEXT,
    "answer_sealed" TEXT,
    "reason" TEXT,
    "decided_by" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,
    "waiting_until" TIMESTAMPTZ(3) NOT NULL,
    "decided_at" TIMESTAMPTZ(3),
    "started_at" TIMESTAMPTZ(3),
    "lease_until" TIMESTAMPTZ(3),
    "ended_at" TIMESTAMPTZ(3),
    "delivered_at" TIMESTAMPTZ(3),
    "erased" BOOLEAN NOT NULL DEFAULT false,

    CONSTRAINT "approvals_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "approval_grants" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "user_email" TEXT NOT NULL,
    "tool_id" TEXT NOT NULL,
    "plugin_id" TEXT NOT NULL,
    "definition_hash" TEXT NOT NULL,
    "destination_hash" TEXT NOT NULL,
    "sensitivity" TEXT NOT NULL,
    "approval_id" TEXT NOT NULL,
    "granted_by" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "approval_grants_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "rules" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "effect" TEXT NOT NULL,
    "condition" TEXT NOT NULL,
    "message" TEXT NOT NULL,
    "plugin_ids" TEXT[],
    "tool_ids" TEXT[],
    "reviewer_groups" TEXT[],
    "quorum" INTEGER NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "rules_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "limits" (
    "id" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "per" TEXT NOT NULL,
    "amount" INTEGER NOT NULL,
    "window_seconds" INTEGER NOT NULL,
    "plugin_ids" TEXT[],
    "tool_ids" TEXT[],
    "user_id" TEXT,
    "group_name" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "limits_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "limit_counters" (
    "key" TEXT NOT NULL,
    "limit_id" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "used" INTEGER NOT NULL,
    "resets_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "limit_counters_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "notification_channels" (
    "id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "events" TEXT[],
    "include_arguments" BOOLEAN NOT NULL,
    "enabled" BOOLEAN NOT NULL,
    "target_sealed" TEXT NOT NULL,
    "last_attempt_at" TIMESTAMPTZ(3),
    "last_error" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "notification_channels_pkey" PRIMARY KEY ("id")
);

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
    "payload_salt" TEXT,
    "payload_sealed" TEXT,
    "payload_digest" TEXT,
    "erasure_mac" TEXT,
    "hash" TEXT NOT NULL,
    "mac" TEXT NOT NULL,

    CONSTRAINT "audit_records_pkey" PRIMARY KEY ("seq")
);

-- CreateTable
CREATE TABLE "audit_tallies" (
    "metric" TEXT NOT NULL,
    "start" TIMESTAMPTZ(3) NOT NULL,
    "label" TEXT NOT NULL,
    "count" INTEGER NOT NULL,

    CONSTRAINT "audit_tallies_pkey" PRIMARY KEY ("metric","start","label")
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
CREATE TABLE "catalog_plugins" (
    "plugin_id" TEXT NOT NULL,
    "definition" TEXT NOT NULL,
    "secrets_stamp" TEXT NOT NULL,
    "stamp" TEXT NOT NULL,

    CONSTRAINT "catalog_plugins_pkey" PRIMARY KEY ("plugin_id")
);

-- CreateTable
CREATE TABLE "catalog_discoveries" (
    "plugin_id" TEXT NOT NULL,
    "discovery" TEXT NOT NULL,
    "stamp" TEXT NOT NULL,
    "checked_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "catalog_discoveries_pkey" PRIMARY KEY ("plugin_id")
);

-- CreateTable
CREATE TABLE "catalog_categories" (
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL,

    CONSTRAINT "catalog_categories_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "toolsets" (
    "slug" TEXT NOT NULL,
    "definition" TEXT NOT NULL,
    "stamp" TEXT NOT NULL,

    CONSTRAINT "toolsets_pkey" PRIMARY KEY ("slug")
);

-- CreateTable
CREATE TABLE "users" (
    "id" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "issuer" TEXT NOT NULL,
    "subject" TEXT NOT NULL,
    "email" TEXT NOT NULL,
    "role" TEXT NOT NULL,
    "groups" TEXT[],
    "clearance" TEXT NOT NULL DEFAULT 'sensitive',
    "password_hash" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "signed_in_at" TIMESTAMPTZ(3),
    "disabled_at" TIMESTAMPTZ(3),

    CONSTRAINT "users_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "groups" (
    "name" TEXT NOT NULL,
    "description" TEXT NOT NULL,

    CONSTRAINT "groups_pkey" PRIMARY KEY ("name")
);

-- CreateTable
CREATE TABLE "keys" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "kind" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "ending" TEXT NOT NULL,
    "toolset" TEXT,
    "clearance" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3),
    "last_used_at" TIMESTAMPTZ(3),
    "revoked_at" TIMESTAMPTZ(3),

    CONSTRAINT "keys_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "sessions" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "sessions_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "one_time_links" (
    "hash" TEXT NOT NULL,
    "user_id" TEXT,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "one_time_links_pkey" PRIMARY KEY ("hash")
);

-- CreateTable
CREATE TABLE "sign_in_attempts" (
    "key" VARCHAR(255) NOT NULL,
    "points" INTEGER NOT NULL DEFAULT 0,
    "expire" BIGINT,

    CONSTRAINT "sign_in_attempts_pkey" PRIMARY KEY ("key")
);

-- CreateTable
CREATE TABLE "allowed_clients" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "client_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "redirect_host" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "last_used_at" TIMESTAMPTZ(3),

    CONSTRAINT "allowed_clients_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "oauth_records" (
    "model" TEXT NOT NULL,
    "hash" TEXT NOT NULL,
    "payload_sealed" TEXT NOT NULL,
    "grant_id" TEXT,
    "user_id" TEXT,
    "client_id" TEXT,
    "anonymous" BOOLEAN NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "expires_at" TIMESTAMPTZ(3),
    "consumed_at" TIMESTAMPTZ(3),

    CONSTRAINT "oauth_records_pkey" PRIMARY KEY ("model","hash")
);

-- CreateTable
CREATE TABLE "mcp_sessions" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "path" TEXT NOT NULL,
    "capabilities" TEXT NOT NULL,
    "log_level" TEXT,
    "subscriptions" TEXT[],
    "used_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "mcp_sessions_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "mcp_letters" (
    "seq" BIGSERIAL NOT NULL,
    "recipient" TEXT NOT NULL,
    "body_sealed" TEXT NOT NULL,
    "sent_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "mcp_letters_pkey" PRIMARY KEY ("seq")
);

-- CreateTable
CREATE TABLE "missed_tasks" (
    "id" TEXT NOT NULL,
    "reason" TEXT NOT NULL,
    "user_email" TEXT NOT NULL,
    "task_sealed" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "missed_tasks_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "held_tasks" (
    "task_key" TEXT NOT NULL,
    "repeat_key" TEXT NOT NULL,
    "created_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "held_tasks_pkey" PRIMARY KEY ("task_key")
);

-- CreateTable
CREATE TABLE "upstream_health" (
    "plugin_id" TEXT NOT NULL,
    "state" TEXT NOT NULL DEFAULT 'idle',
    "state_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "last_error" TEXT,
    "last_error_at" TIMESTAMPTZ(3),
    "stderr" TEXT NOT NULL DEFAULT '',

    CONSTRAINT "upstream_health_pkey" PRIMARY KEY ("plugin_id")
);

-- CreateTable
CREATE TABLE "plugin_secrets" (
    "plugin_id" TEXT NOT NULL,
    "name" TEXT NOT NULL,
    "destination_hash" TEXT NOT NULL,
    "value_sealed" TEXT NOT NULL,

    CONSTRAINT "plugin_secrets_pkey" PRIMARY KEY ("plugin_id","name")
);

-- CreateTable
CREATE TABLE "stored_auth" (
    "user_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "data_sealed" TEXT NOT NULL,

    CONSTRAINT "stored_auth_pkey" PRIMARY KEY ("user_id","key")
);

-- CreateTable
CREATE TABLE "connections" (
    "id" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "plugin_id" TEXT NOT NULL,
    "tool_id" TEXT,
    "auth_server" TEXT,
    "scopes" TEXT[],
    "resource" TEXT,
    "token_endpoint" TEXT,
    "redirect_url" TEXT,
    "created_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,

    CONSTRAINT "connections_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "link_attempts" (
    "state_hash" TEXT NOT NULL,
    "user_id" TEXT NOT NULL,
    "origin" TEXT NOT NULL,
    "details_sealed" TEXT NOT NULL,
    "expires_at" TIMESTAMPTZ(3) NOT NULL,

    CONSTRAINT "link_attempts_pkey" PRIMARY KEY ("state_hash")
);

-- CreateTable
CREATE TABLE "registered_clients" (
    "id" TEXT NOT NULL,
    "client_sealed" TEXT NOT NULL,

    CONSTRAINT "registered_clients_pkey" PRIMARY KEY ("id")
);

-- CreateIndex
CREATE UNIQUE INDEX "approvals_repeat_key_key" ON "approvals"("repeat_key");

-- CreateIndex
CREATE INDEX "approvals_status_created_at_id_idx" ON "approvals"("status", "created_at", "id");

-- CreateIndex
CREATE INDEX "approvals_created_at_id_idx" ON "approvals"("created_at", "id");

-- CreateIndex
CREATE INDEX "approvals_requester_id_status_idx" ON "approvals"("requester_id", "status");

-- CreateIndex
CREATE INDEX "approvals_call_digest_idx" ON "approvals"("call_digest");

-- CreateIndex
CREATE INDEX "approvals_erased_ended_at_idx" ON "approvals"("erased", "ended_at");

-- CreateIndex
CREATE INDEX "audit_records_at_idx" ON "audit_records"("at");

-- CreateIndex
CREATE INDEX "audit_records_type_seq_idx" ON "audit_records"("type", "seq");

-- CreateIndex
CREATE INDEX "audit_records_actor_id_seq_idx" ON "audit_records"("actor_id", "seq");

-- CreateIndex
CREATE INDEX "audit_records_plugin_id_seq_idx" ON "audit_records"("plugin_id", "seq");

-- CreateIndex
CREATE INDEX "audit_records_tool_id_seq_idx" ON "audit_records"("tool_id", "seq");

-- CreateIndex
CREATE INDEX "audit_records_sensitivity_seq_idx" ON "audit_records"("sensitivity", "seq");

-- CreateIndex
CREATE INDEX "audit_records_call_id_idx" ON "audit_records"("call_id");

-- CreateIndex
CREATE UNIQUE INDEX "users_issuer_subject_key" ON "users"("issuer", "subject");

-- CreateIndex
CREATE UNIQUE INDEX "keys_hash_key" ON "keys"("hash");

-- CreateIndex
CREATE INDEX "keys_user_id_idx" ON "keys"("user_id");

-- CreateIndex
CREATE INDEX "sessions_user_id_idx" ON "sessions"("user_id");

-- CreateIndex
CREATE UNIQUE INDEX "allowed_clients_user_id_client_id_key" ON "allowed_clients"("user_id", "client_id");

-- CreateIndex
CREATE INDEX "oauth_records_grant_id_idx" ON "oauth_records"("grant_id");

-- CreateIndex
CREATE INDEX "oauth_records_user_id_client_id_idx" ON "oauth_records"("user_id", "client_id");

-- CreateIndex
CREATE INDEX "oauth_records_anonymous_model_created_at_idx" ON "oauth_records"("anonymous", "model", "created_at");

-- CreateIndex
CREATE INDEX "mcp_sessions_user_id_used_at_idx" ON "mcp_sessions"("user_id", "used_at");

-- CreateIndex
CREATE INDEX "mcp_letters_recipient_idx" ON "mcp_letters"("recipient");

-- CreateIndex
CREATE INDEX "connections_key_idx" ON "connections"("key");

-- CreateIndex
CREATE UNIQUE INDEX "connections_user_id_key_key" ON "connections"("user_id", "key");

-- CreateIndex
CREATE INDEX "link_attempts_user_id_idx" ON "link_attempts"("user_id");

-- AddForeignKey
ALTER TABLE "keys" ADD CONSTRAINT "keys_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "sessions" ADD CONSTRAINT "sessions_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE RESTRICT ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "one_time_links" ADD CONSTRAINT "one_time_links_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "allowed_clients" ADD CONSTRAINT "allowed_clients_user_id_fkey" FOREIGN KEY ("user_id") REFERENCES "users"("id") ON DELETE RESTRICT ON UPDATE CASCADE;
-- What the Prisma schema cannot express
CREATE INDEX "audit_records_outcome_seq_idx" ON "audit_records"("outcome", "seq") WHERE "outcome" IS NOT NULL;
CREATE INDEX "audit_records_duration_ms_idx" ON "audit_records"("duration_ms") WHERE "duration_ms" IS NOT NULL;
CREATE INDEX "audit_records_waited_ms_idx" ON "audit_records"((substring("details" FROM '"waited_ms":(\d+)')::bigint))
    WHERE "type" IN ('approval.approved', 'approval.rejected');

-- A plugin's page finds its few changes among millions of calls. Calls never touch this index.
CREATE INDEX "audit_records_plugin_changes" ON "audit_records" ("plugin_id", "seq") WHERE "call_id" IS NULL;
