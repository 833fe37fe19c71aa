# Build from the folder above: docker build -f deploy/Dockerfile -t queuescope .
ARG NODE_IMAGE=node:22-bookworm-slim

FROM ${NODE_IMAGE} AS build
WORKDIR /app
COPY . .
# A checkout has the source and a lock file. The npm package has neither, and is built already.
RUN if [ -d src ]; then \
      npm ci --ignore-scripts && npm run bundle && npm prune --omit=dev --ignore-scripts; \
    else \
      npm install --omit=dev --ignore-scripts; \
    fi

FROM ${NODE_IMAGE}
WORKDIR /opt/queuescope
COPY --from=build /app/package.json /app/LICENSE ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
RUN ln -s /opt/queuescope/dist/cli.js /usr/local/bin/queuescope && install -d -o node -g node /var/lib/queuescope
USER node
VOLUME /var/lib/queuescope
EXPOSE 8621
HEALTHCHECK --start-period=60s CMD ["node", "-e", "fetch('http://127.0.0.1:8621/healthz').then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["queuescope"]
CMD ["serve", "--host", "0.0.0.0", "--state-dir", "/var/lib/queuescope", "--keep", "7d"]
