-- AlterTable
ALTER TABLE "audit_records" ADD COLUMN     "erasure_mac" TEXT,
ADD COLUMN     "payload_salt" TEXT;

-- CreateTable
CREATE TABLE "audit_tallies" (
    "metric" TEXT NOT NULL,
    "start" TIMESTAMPTZ(3) NOT NULL,
    "label" TEXT NOT NULL,
    "count" INTEGER NOT NULL,

    CONSTRAINT "audit_tallies_pkey" PRIMARY KEY ("metric","start","label")
);

-- CreateIndex
CREATE INDEX "audit_records_at_idx" ON "audit_records"("at");

-- CreateIndex
CREATE INDEX "audit_records_type_seq_idx" ON "audit_records"("type", "seq");

-- CreateIndex
CREATE INDEX "audit_records_tool_id_seq_idx" ON "audit_records"("tool_id", "seq");

-- CreateIndex
CREATE INDEX "audit_records_sensitivity_seq_idx" ON "audit_records"("sensitivity", "seq");

-- What the Prisma schema cannot express
CREATE INDEX "audit_records_outcome_seq_idx" ON "audit_records"("outcome", "seq") WHERE "outcome" IS NOT NULL;
CREATE INDEX "audit_records_duration_ms_idx" ON "audit_records"("duration_ms") WHERE "duration_ms" IS NOT NULL;
