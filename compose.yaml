# Not run by CI, which has no Docker engine. The commands under `command` are tested.
# Set POSTGRES_PASSWORD and MIDP_SECRET_KEY, and put a proxy that ends TLS in front of port 8000.
x-portal: &portal
  build: .
  restart: unless-stopped
  env_file:
    - path: .env
      required: false
  environment:
    DATABASE_URL: postgresql://midp:${POSTGRES_PASSWORD:?}@database/midp
    REDIS_URL: redis://broker/0
    MIDP_SECRET_KEY: ${MIDP_SECRET_KEY:?}
  volumes:
    - home:/data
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
    command: gunicorn --bind 0.0.0.0:8000 --workers 2 --threads 16 --timeout 300 portal.wsgi
    ports:
      - 127.0.0.1:8000:8000
  worker:
    <<: *portal
    command: celery --app portal.celery worker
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
