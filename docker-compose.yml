# (umask 077; echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env)
# docker compose up --detach --scale worker=2
# docker compose exec api telescope token create admin    # prints the first token, for which the API waits

x-telescope: &telescope
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 60s
  depends_on:
    database:
      condition: service_healthy
  environment:
    TELESCOPE_DATABASE: postgresql://telescope@database/telescope
    # Apart from the URL, so that it may hold any character.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, for example in a .env file}

services:
  database:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: telescope
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD, for example in a .env file}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, because the server that first fills the volume answers on its socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "telescope"]
      interval: 3s
      retries: 40

  api:
    <<: *telescope
    command: ["telescope", "serve", "--workers", "0", "--wait-for-token"]
    ports:
      - "${TELESCOPE_PUBLISH:-8000}:8000"

  worker:
    <<: *telescope
    command: ["telescope", "worker"]
    healthcheck:
      disable: true # it serves no HTTP; the API's /readyz tells whether a worker is alive

volumes:
  database:
