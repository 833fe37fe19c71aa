apiVersion: 1
providers:
  - name: queuescope
    type: file
    options:
      path: /etc/grafana/dashboards
