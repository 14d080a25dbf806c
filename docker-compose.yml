# Put POSTGRES_PASSWORD, and any VASTUS_* setting, in a file named .env. docs/operations.md has the steps.
# For several servers, add NATS_TOKEN (letters and digits) and COMPOSE_PROFILES=cluster there.
name: vastus

services:
  server: &server
    build: .
    env_file: .env
    environment:
      # The password is passed beside the address, where no character of it needs escaping.
      VASTUS_DATABASE_URL: postgresql://vastus@database/vastus
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in a file named .env}
      VASTUS_NATS_URL: ${NATS_TOKEN:+nats://${NATS_TOKEN}@nats:4222}
    networks:
      default:
        aliases: [servers]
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
      nats:
        condition: service_healthy
        required: false

  database:
    image: postgres:17
    command: [postgres, -c, max_connections=300] # 50 for each server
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

  more-servers:
    <<: *server
    profiles: [cluster]
    # Without NATS, each server would take every station as its own.
    command: [sh, -c, ': "$${VASTUS_NATS_URL:?Set NATS_TOKEN in .env}"; exec vastus serve --host 0.0.0.0']
    ports: []
    volumes: [/var/lib/vastus]
    deploy:
      replicas: ${MORE_SERVERS:-2}

  nats:
    image: nats:2-alpine
    profiles: [cluster]
    user: nobody
    environment:
      NATS_TOKEN: ${NATS_TOKEN:-}
    command: [sh, -c, 'exec nats-server --auth "$${NATS_TOKEN:?Set NATS_TOKEN in .env}" --http_port 8222']
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8222/healthz"]
      interval: 5s
    restart: unless-stopped

  balancer:
    image: nginx:stable-alpine
    profiles: [cluster]
    ports:
      - 127.0.0.1:${BALANCER_PORT:-8080}:8080
    configs:
      - source: balancer
        target: /etc/nginx/nginx.conf
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8080/healthz"]
      interval: 5s
    restart: unless-stopped
    depends_on:
      server:
        condition: service_healthy

configs:
  balancer:
    content: |
      error_log stderr crit; # an address can hold a patient's name, so neither log may quote one
      events { worker_connections 16384; }
      http {
        access_log off;
        map $$http_upgrade $$connection_upgrade { default upgrade; "" close; }
        resolver 127.0.0.11 valid=2s; # Docker's, which names the servers that are running now
        server {
          listen 8080;
          client_max_body_size 0;
          location / {
            set $$servers servers; # a variable, so that the name is looked up again
            proxy_pass http://$$servers:8000;
            proxy_http_version 1.1;
            proxy_set_header Host $$http_host;
            proxy_set_header Upgrade $$http_upgrade;
            proxy_set_header Connection $$connection_upgrade;
            proxy_set_header X-Forwarded-For $$proxy_add_x_forwarded_for;
            proxy_buffering off;
            proxy_request_buffering off;
            proxy_connect_timeout 1s;
            proxy_read_timeout 600s;
          }
        }
      }

volumes:
  server:
  database:
