# InfluxDB and Grafana for plcmon, reachable from this machine only. No test runs this file; see docs/influxdb.md.
#
#   export INFLUX_PASSWORD=... GRAFANA_PASSWORD=...
#   docker compose -f configs/compose.yaml up -d
#
# Then, in plcmon's configuration:
#
#   influxdb: {url: "http://127.0.0.1:8086", token: "plcmon:${INFLUX_PASSWORD}", bucket: plc/autogen}
name: plcmon

services:
  influxdb:
    image: influxdb:1.8.10
    restart: unless-stopped
    ports: ["127.0.0.1:8086:8086"]
    environment:
      INFLUXDB_REPORTING_DISABLED: "true"
      INFLUXDB_HTTP_AUTH_ENABLED: "true"
      INFLUXDB_DATA_INDEX_VERSION: tsi1  # the default index refuses more than a million series
      INFLUXDB_DB: plc
      INFLUXDB_ADMIN_USER: plcmon
      INFLUXDB_ADMIN_PASSWORD: ${INFLUX_PASSWORD:?choose a password for InfluxDB}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${GRAFANA_PASSWORD:?choose a password for Grafana}
    volumes: ["influxdb:/var/lib/influxdb"]

  grafana:
    image: grafana/grafana:11.3.0
    restart: unless-stopped
    depends_on: [influxdb]
    ports: ["127.0.0.1:3000:3000"]
    environment:
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?choose a password for Grafana}
    volumes:
      - grafana:/var/lib/grafana
      - ./grafana/datasource.yaml:/etc/grafana/provisioning/datasources/plcmon.yaml:ro
      - ./grafana/dashboards.yaml:/etc/grafana/provisioning/dashboards/plcmon.yaml:ro
      - ./grafana-dashboard.json:/etc/grafana/dashboards/plcmon.json:ro

volumes:
  influxdb:
  grafana:
