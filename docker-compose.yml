# docker compose up --build --scale worker=3
#
# The API is published on this machine's loopback only. Set HALFSPACE_API_KEYS before publishing it any wider.
name: halfspace

x-halfspace: &halfspace
  build: .
  init: true
  restart: unless-stopped
  depends_on:
    redis:
      condition: service_healthy

x-settings: &settings
  HALFSPACE_REDIS_URL: redis://redis:6379/0
  HALFSPACE_LOG_FORMAT: json

services:
  api:
    <<: *halfspace
    command: [halfspace, api, --host, 0.0.0.0, --port, "8000"]
    environment:
      <<: *settings
      HALFSPACE_API_KEYS: ${HALFSPACE_API_KEYS:-}
      HALFSPACE_ALLOW_UNAUTHENTICATED: "true"
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: [CMD, python, -c, "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/healthz')"]
      interval: 10s
      timeout: 5s
      start_period: 20s

  worker:
    <<: *halfspace
    command: [halfspace, worker, --workers, "${HALFSPACE_WORKERS:-2}"]
    environment:
      <<: *settings
      HALFSPACE_HEARTBEAT_FILE: /data/heartbeat
    healthcheck:
      test: [CMD-SHELL, "find /data/heartbeat -mmin -1 | grep -q ."]
      interval: 10s
      timeout: 5s
      start_period: 20s

  redis:
    image: redis:7.4-alpine
    restart: unless-stopped
    command:
      - redis-server
      - --dir
      - /data
      - --port
      - "6379"
      - --appendonly
      - "yes"
      - --appendfsync
      - always
      - --maxmemory
      - ${HALFSPACE_STORE_MEMORY:-4gb}
      - --maxmemory-policy
      - noeviction
    volumes:
      - jobs:/data
    healthcheck:
      test: [CMD-SHELL, "redis-cli -p 6379 ping | grep -q PONG"]
      interval: 5s
      timeout: 3s
      start_period: 60s

volumes:
  jobs:
