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
CREATE INDEX "connections_key_idx" ON "connections"("key");

-- CreateIndex
CREATE UNIQUE INDEX "connections_user_id_key_key" ON "connections"("user_id", "key");

-- CreateIndex
CREATE INDEX "link_attempts_user_id_idx" ON "link_attempts"("user_id");
