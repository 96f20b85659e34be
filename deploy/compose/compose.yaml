# A cluster on one Docker host. The secrets go into URLs, so use only letters and digits.
name: coppice

x-coppice: &coppice
  image: coppice
  # The image is built here, and must not be taken from a registry that happens to have the name.
  pull_policy: never
  read_only: true
  cap_drop: [ALL]
  restart: unless-stopped
  # A worker needs 5 s to hand back its work.
  stop_grace_period: 15s

x-links: &links
  COPPICE_NATS: nats://${NATS_TOKEN:?set it to a secret}@nats:4222
  COPPICE_REDIS: redis://:${REDIS_PASSWORD:?set it to a secret}@redis:6379

services:
  nats:
    image: nats:2.11-alpine
    command: [--config, /etc/nats/coppice.conf]
    environment:
      QUOTED_TOKEN: '"${NATS_TOKEN:?set it to a secret}"'
    volumes:
      - ./nats.conf:/etc/nats/coppice.conf:ro
      - jobs:/data
    restart: unless-stopped

  redis:
    image: redis:7-alpine
    # All that Redis holds is rebuilt from NATS, so it saves nothing.
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?set it to a secret}"]
    restart: unless-stopped

  coordinator:
    <<: *coppice
    command: [coordinator, --listen, ":7420"]
    environment:
      <<: *links
      COPPICE_TOKEN: ${COPPICE_TOKEN:?set it to a secret}
    ports: ["127.0.0.1:7420:7420"]
    depends_on: [nats, redis]

  worker:
    <<: *coppice
    # Left to itself, each worker would count all of the host's cores as its own.
    command: [worker, --slots, "${WORKER_SLOTS:-1}"]
    environment: *links
    # Compose stops in the reverse order, so the coordinator is still there to take what workers hand back.
    depends_on: [coordinator]

volumes:
  jobs:
