# Not run by CI, which has no Docker engine. The commands and the portal's health check are tested.
# Set POSTGRES_PASSWORD and MIDP_SECRET_KEY, and put a proxy that ends TLS in front of port 8000.
# In .env, put a value in single quotes if it has a $, a # or a space.
x-portal: &portal
  build: .
  restart: unless-stopped
  init: true
  env_file:
    - path: .env
      required: false
  environment:
    # The password is kept out of the address, where some characters would need encoding.
    DATABASE_URL: postgresql://midp@database/midp
    PGPASSWORD: ${POSTGRES_PASSWORD:?}
    REDIS_URL: redis://broker/0
    MIDP_SECRET_KEY: ${MIDP_SECRET_KEY:?}
  volumes:
    - home:/data
  # The image's own check asks a web server, which only one service has.
  healthcheck:
    disable: true
  depends_on:
    init:
      condition: service_completed_successfully
    broker:
      condition: service_started

services:
  init:
    <<: *portal
    command: midp-portal init
    restart: "no"
    depends_on:
      database:
        condition: service_healthy
  web:
    <<: *portal
    command: midp-portal web --host 0.0.0.0 --port 8000
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      test: >-
        no_proxy=127.0.0.1 python -c
        "from urllib.request import urlopen; urlopen('http://127.0.0.1:8000/healthz')"
      interval: 15s
      timeout: 10s
      start_period: 60s
  worker:
    <<: *portal
    command: celery --app portal.celery worker
    stop_grace_period: 2m
  beat:
    <<: *portal
    command: celery --app portal.celery beat
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: midp
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username midp
      interval: 2s
      retries: 30
  broker:
    image: redis:7
    restart: unless-stopped

volumes:
  database:
  home:
