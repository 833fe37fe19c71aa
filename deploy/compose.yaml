# The daemon, Prometheus and Grafana. Make the two secrets first, as docs/deploy.md shows.
services:
  queuescope:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command:
      - serve
      - --host=0.0.0.0
      # The name by which Prometheus asks for it.
      - --allow-host=queuescope
      - --token-file=/run/secrets/token
      - --config=/etc/queuescope/paths.json
      - --state-dir=/var/lib/queuescope
      - --keep=7d
    init: true
    read_only: true
    cap_drop: [ALL]
    # Lets the image's user send ICMP echoes with no capability.
    sysctls:
      net.ipv4.ping_group_range: 1000 1000
    secrets: [token]
    volumes:
      # The folder and not the file, which an editor would replace behind the mount.
      - ./queuescope:/etc/queuescope:ro
      - queuescope:/var/lib/queuescope
    ports: ['127.0.0.1:8621:8621']
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    secrets: [token]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    ports: ['127.0.0.1:9090:9090']
    restart: unless-stopped

  grafana:
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana-password
    secrets: [grafana-password]
    volumes:
      - ./grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ['127.0.0.1:3000:3000']
    restart: unless-stopped

secrets:
  token:
    file: secrets/token
  grafana-password:
    file: secrets/grafana-password

volumes:
  queuescope:
  prometheus:
  grafana:
