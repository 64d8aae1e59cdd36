-- DropIndex
DROP INDEX "oauth_records_uid_idx";

-- AlterTable
ALTER TABLE "oauth_records" DROP COLUMN "uid";
