# Mounted by ../compose.yaml.
apiVersion: 1
datasources:
  - name: InfluxDB
    type: influxdb
    access: proxy
    url: http://influxdb:8086
    isDefault: true
    user: grafana
    jsonData: {dbName: plc, httpMode: GET}
    secureJsonData:
      password: $GF_SECURITY_ADMIN_PASSWORD
