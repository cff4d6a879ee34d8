apiVersion: 1
providers:
  - name: rho7
    folder: rho7
    type: file
    options:
      path: /etc/grafana/dashboards
