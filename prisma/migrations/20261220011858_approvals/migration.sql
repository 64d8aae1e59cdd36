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
