# PostgreSQL, the journal, a migration step and two instances. See docs/guides/going-live.md.

x-service: &service
  build: .
  env_file: .env
  environment:
    DATABASE_URL: postgres://mpp:${POSTGRES_PASSWORD:?set it in .env}@postgres/mpp
    JOURNAL_DATABASE_URL: postgres://mpp:${POSTGRES_PASSWORD:?set it in .env}@journal/mpp
    HOST: 0.0.0.0
    PORT: 3000
    NODE_OPTIONS: --max-old-space-size=192
  mem_limit: 512m
  read_only: true
  cap_drop: [ALL]

x-instance: &instance
  <<: *service
  restart: unless-stopped
  stop_grace_period: 15s
  depends_on:
    migrate: { condition: service_completed_successfully }
  healthcheck:
    test:
      - CMD
      - node
      - --eval
      - fetch('http://127.0.0.1:3000/health/ready').then(({ ok }) => process.exit(+!ok))
    interval: 10s

services:
  postgres: &postgres
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: mpp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      # Over TCP: while the image sets up a new database, only the socket answers.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=mpp]
      interval: 2s
      retries: 30

  # Never restore this together with the main database. Best is to run it on another machine.
  journal:
    <<: *postgres
    volumes: [journal:/var/lib/postgresql/data]

  migrate:
    <<: *service
    command: [migrate]
    depends_on:
      postgres: { condition: service_healthy }
      journal: { condition: service_healthy }

  # On loopback, because these ports serve /internal too. The guide lists the paths to publish.
  first:
    <<: *instance
    ports: ['127.0.0.1:3001:3000']

  second:
    <<: *instance
    ports: ['127.0.0.1:3002:3000']

volumes:
  postgres:
  journal:
