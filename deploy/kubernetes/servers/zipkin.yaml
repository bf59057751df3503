# Traces, in memory.
apiVersion: apps/v1
kind: Deployment
metadata: { name: zipkin }
spec:
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app: zipkin }
  template:
    metadata:
      labels: { app: zipkin }
    spec:
      containers:
        - name: server
          image: openzipkin/zipkin:3.5.1
          ports: [{ name: http, containerPort: 9411 }]
          env:
            - { name: JAVA_OPTS, value: '-Xmx256m -XX:+ExitOnOutOfMemoryError' }
            - { name: MEM_MAX_SPANS, value: '50000' }
          startupProbe:
            httpGet: { path: /health, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            httpGet: { path: /health, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /health, port: http }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 50m, memory: 256Mi }
            limits: { cpu: '1', memory: 512Mi }
---
apiVersion: v1
kind: Service
metadata: { name: zipkin }
spec:
  selector: { app: zipkin }
  ports: [{ name: http, port: 9411, targetPort: http }]
