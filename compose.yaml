# Two replicas behind a round-robin balancer, on one PostgreSQL server. See docs/operations.md.
x-replica: &replica
  build: .
  restart: unless-stopped
  stop_grace_period: 40s
  environment:
    AWB_DATABASE_URL: postgresql://workbench:${POSTGRES_PASSWORD:?}@database/workbench
    AWB_SECRET_KEY: ${AWB_SECRET_KEY:?}
    AWB_PUBLIC_URL: ${AWB_PUBLIC_URL:-http://localhost:3000}
  volumes:
    - workspace:/data
  depends_on:
    database:
      condition: service_healthy

services:
  replica-1: *replica
  replica-2: *replica

  balancer:
    image: caddy:2
    restart: unless-stopped
    configs:
      - source: balancer
        target: /etc/caddy/Caddyfile
    ports:
      - 127.0.0.1:3000:3000
    depends_on: [replica-1, replica-2]

  database:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: workbench
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username workbench
      interval: 2s
      retries: 30

configs:
  balancer:
    content: |
      :3000 {
        reverse_proxy replica-1:3000 replica-2:3000 {
          lb_policy round_robin
          lb_try_duration 5s
          health_uri /readyz
          health_interval 2s
        }
      }

volumes:
  database:
  workspace:
