# Put POSTGRES_PASSWORD, and any VASTUS_* setting, in a file named .env. docs/operations.md has the steps.
name: vastus

services:
  server:
    build: .
    env_file: .env
    environment:
      # The password is passed beside the address, where no character of it needs escaping.
      VASTUS_DATABASE_URL: postgresql://vastus@database/vastus
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in a file named .env}
    ports:
      - 127.0.0.1:${PORT:-8000}:8000 # for a TLS proxy on this host
    volumes:
      - server:/var/lib/vastus
    tmpfs:
      - /tmp
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    init: true
    stop_grace_period: 30s
    restart: unless-stopped
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:17
    environment:
      POSTGRES_USER: vastus
      POSTGRES_DB: vastus
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in a file named .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the image's first start runs a temporary server that listens on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, vastus]
      interval: 5s
      timeout: 5s
      retries: 20
    restart: unless-stopped

volumes:
  server:
  database:
