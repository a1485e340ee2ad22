# Scrapes one station. docs/monitoring.md shows how to make the token.
global:
  scrape_interval: 15s
  evaluation_interval: 15s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: shorecast
    # For a station with HTTPS, add `scheme: https` and a tls_config.
    authorization:
      credentials_file: shorecast.token
    static_configs:
      - targets: ["127.0.0.1:8470"]
