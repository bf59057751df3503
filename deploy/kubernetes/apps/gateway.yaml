# The way in. The replicas count rate limits together, in Redis.
apiVersion: apps/v1
kind: Deployment
metadata: { name: gateway }
spec:
  replicas: 2
  selector:
    matchLabels: { app: gateway }
  template:
    metadata:
      labels: { app: gateway }
    spec:
      containers:
        - name: app
          args: [run, gateway]
          ports: [{ name: http, containerPort: 8769 }]
          env:
            - { name: SERVER_PORT, value: '8769' }
            - { name: SPRING_DATA_REDIS_URL, value: 'redis://redis:6379' }
            - name: SPRING_DATA_REDIS_PASSWORD
              valueFrom: { secretKeyRef: { name: tarmac, key: redis-password } }
          # Connections keep coming until every node has heard that the pod is leaving its Service.
          lifecycle: { preStop: { sleep: { seconds: 5 } } }
---
apiVersion: v1
kind: Service
metadata: { name: gateway }
spec:
  selector: { app: gateway }
  ports: [{ name: http, port: 8769, targetPort: http }]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: gateway }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: gateway }
