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
