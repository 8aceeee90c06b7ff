apiVersion: v1
kind: Service
metadata:
  name: spherelease
spec:
  selector: {app.kubernetes.io/name: spherelease}
  ports:
    - {name: http, port: 80, targetPort: http}
