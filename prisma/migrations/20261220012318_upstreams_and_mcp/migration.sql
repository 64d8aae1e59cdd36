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
CREATE TABLE "upstream_health" (
    "plugin_id" TEXT NOT NULL,
    "state" TEXT NOT NULL DEFAULT 'idle',
    "state_at" TIMESTAMPTZ(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "last_error" TEXT,
    "last_error_at" TIMESTAMPTZ(3),
    "stderr" TEXT NOT NULL DEFAULT '',

    CONSTRAINT "upstream_health_pkey" PRIMARY KEY ("plugin_id")
);

-- CreateIndex
CREATE INDEX "mcp_sessions_user_id_used_at_idx" ON "mcp_sessions"("user_id", "used_at");

-- CreateIndex
CREATE INDEX "mcp_letters_recipient_idx" ON "mcp_letters"("recipient");
