global:
  # Four samples of each default window.
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: queuescope
    authorization:
      credentials_file: /run/secrets/token
    static_configs:
      - targets: ['queuescope:8621']
