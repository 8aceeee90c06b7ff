apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: spherelease
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: spherelease}
  minReplicas: 2
  maxReplicas: 10
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
