-- AlterTable
ALTER TABLE "catalog_plugins" ADD COLUMN     "target_stamp" TEXT NOT NULL DEFAULT '';
