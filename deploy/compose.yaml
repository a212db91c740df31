# Temporal, an S3 store and one worker on a Linux host. docs/deployment.md says how to start it.
name: autocoder
services:
  # The development server, with its state in SQLite. It has no login, so its ports stay on loopback.
  temporal:
    image: ${TEMPORAL_IMAGE:-docker.io/temporalio/temporal:1.9.1}
    command: server start-dev --ip 0.0.0.0 --db-filename /home/temporal/temporal.db --ui-disable-news-fetch
    ports: ["127.0.0.1:7233:7233", "127.0.0.1:8233:8233"]
    volumes: ["temporal:/home/temporal"]
    restart: unless-stopped

  store:
    image: ${STORE_IMAGE:-docker.io/chrislusf/seaweedfs:4.48}
    command: mini -dir=/data -bucket=autocoder -master.telemetry=false -webdav=false -admin.ui=false
    environment:
      AWS_ACCESS_KEY_ID: autocoder
      AWS_SECRET_ACCESS_KEY: ${STORE_PASSWORD:?Set STORE_PASSWORD to a password of your choice}
    ports: ["127.0.0.1:8333:8333"]
    volumes: ["store:/data"]
    restart: unless-stopped

  worker:
    image: ${WORKER_IMAGE:-autocoder-worker}
    build: { context: .., dockerfile: deploy/Dockerfile }
    depends_on: [temporal, store]
    environment:
      TEMPORAL_ADDRESS: temporal:7233
      AUTOCODER_STORE: s3://autocoder/store
      AWS_ENDPOINT_URL: http://store:8333
      AWS_ACCESS_KEY_ID: autocoder
      AWS_SECRET_ACCESS_KEY: ${STORE_PASSWORD}
      OPENAI_API_KEY: ${OPENAI_API_KEY:-}
      OPENAI_BASE_URL: ${OPENAI_BASE_URL:-}
      ANTHROPIC_API_KEY: ${ANTHROPIC_API_KEY:-}
      AUTOCODER_MODEL: ${AUTOCODER_MODEL:-}
      HTTPS_PROXY: ${HTTPS_PROXY:-${https_proxy:-}}
      HTTP_PROXY: ${HTTP_PROXY:-${http_proxy:-}}
      NO_PROXY: temporal,store,${NO_PROXY:-${no_proxy:-}}
      no_proxy: temporal,store,${NO_PROXY:-${no_proxy:-}}
      AUTOCODER_INDEX_URL: ${AUTOCODER_INDEX_URL:-}
      AUTOCODER_SANDBOX: bubblewrap
      AUTOCODER_METRICS_PORT: "9464"
    ports: ["127.0.0.1:9464:9464"]
    volumes: ["worker:/var/lib/autocoder"]
    cap_drop: [ALL]
    # Bubblewrap makes namespaces and mounts /proc, which an engine's default profiles forbid.
    # With Podman, set UNMASK=unmask=ALL. On Ubuntu 24.04, load deploy/apparmor-profile and set APPARMOR to its name.
    security_opt: ["seccomp=unconfined", "apparmor=${APPARMOR:-unconfined}", "${UNMASK:-systempaths=unconfined}"]
    stop_grace_period: 60s
    # It ends at once while Temporal is still starting.
    restart: unless-stopped

volumes:
  temporal:
  store:
  worker:
