# A Prefect server on PostgreSQL, and a runner for one study. Copy env.example to .env first.

x-hazardrank: &hazardrank
  build:
    context: ..
    dockerfile: infra/Dockerfile
  init: true
  restart: unless-stopped

services:
  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: prefect
      POSTGRES_DB: prefect
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in infra/.env}
    volumes:
      - history:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, prefect]
      interval: 5s
      retries: 20

  server:
    <<: *hazardrank
    # Inside its container it must listen on every address, so the password is not optional.
    command: [prefect, server, start, --host, 0.0.0.0, --analytics-off]
    environment:
      PREFECT_SERVER_DATABASE_CONNECTION_URL: postgresql+asyncpg://prefect:${POSTGRES_PASSWORD}@postgres/prefect
      PREFECT_SERVER_API_AUTH_STRING: ${PREFECT_AUTH:?set it to user:password in infra/.env}
      PREFECT_SERVER_CORS_ALLOWED_ORIGINS: ""
      PREFECT_UI_API_URL: /api
      PREFECT_UI_STATIC_DIRECTORY: /home/hazardrank/ui
    ports:
      - ${PUBLISH_ON:-127.0.0.1}:4200:4200
    depends_on:
      postgres:
        condition: service_healthy
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:4200/api/health')"]
      interval: 10s
      start_period: 120s

  runner:
    <<: *hazardrank
    command: [hazardrank, serve, /study/study.toml, --workdir, /data]
    environment:
      PREFECT_API_URL: http://server:4200/api
      PREFECT_API_AUTH_STRING: ${PREFECT_AUTH}
      X_BEARER_TOKEN: ${X_BEARER_TOKEN:-}
    volumes:
      - ${STUDY:?set it in infra/.env to the folder that holds study.toml}:/study:ro
      - work:/data
    stop_grace_period: 60s
    depends_on:
      server:
        condition: service_healthy

volumes:
  history:
  work:
