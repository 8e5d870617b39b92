# Mounted by ../compose.yaml.
apiVersion: 1
providers:
  - name: plcmon
    type: file
    options: {path: /etc/grafana/dashboards}
