# The worker. From the project's root: docker build -f deploy/Dockerfile -t autocoder-worker .
# The base needs Node 20 or later, npm and apt. Temporal's SDK has no build for Alpine.
ARG NODE_IMAGE=docker.io/library/node:20-bookworm-slim

FROM ${NODE_IMAGE} AS base
RUN apt-get update -qq \
  && apt-get install -y -qq --no-install-recommends ca-certificates python3 tini \
  && rm -rf /var/lib/apt/lists/*

FROM base AS dependencies
WORKDIR /opt/app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --omit=dev --cache /tmp/npm && rm -rf /tmp/npm

FROM dependencies AS build
RUN npm ci --ignore-scripts --cache /tmp/npm && rm -rf /tmp/npm
COPY tsconfig.json ./
COPY scripts scripts
COPY client client
COPY workflows workflows
COPY activities activities
COPY workers workers
COPY lib lib
COPY common common
COPY python python
RUN npm run build
COPY deploy/install-programs.mjs deploy/
# A cache is private to whoever fills it, and the worker is another user.
RUN node deploy/install-programs.mjs /opt/programs && chmod -R a+rX /opt/programs

FROM dependencies
COPY --from=build /opt/programs /opt/programs
COPY --from=build /opt/app/dist dist
RUN ln -s /opt/app/dist/client/cli/main.js /usr/local/bin/autocoder \
  && useradd --uid 10001 --user-group --create-home --home-dir /var/lib/autocoder autocoder
ENV AUTOCODER_HOME=/var/lib/autocoder PATH=/opt/programs/bin:$PATH NODE_ENV=production
USER 10001:10001
WORKDIR /var/lib/autocoder
# Process 1 must reap the children of programs that have ended.
ENTRYPOINT ["tini", "--", "autocoder"]
CMD ["worker"]
