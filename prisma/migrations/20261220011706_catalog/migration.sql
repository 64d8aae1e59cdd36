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
