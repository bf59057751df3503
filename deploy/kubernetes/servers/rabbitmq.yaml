# The bus. It needs no volume: an app that reconnects makes its queue again, and refreshes.
apiVersion: apps/v1
kind: Deployment
metadata: { name: rabbitmq }
spec:
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app: rabbitmq }
  template:
    metadata:
      labels: { app: rabbitmq }
    spec:
      containers:
        - name: server
          image: rabbitmq:4.1.4-alpine
          ports: [{ name: amqp, containerPort: 5672 }]
          env:
            - { name: RABBITMQ_DEFAULT_USER, value: tarmac }
            - name: RABBITMQ_DEFAULT_PASS
              valueFrom: { secretKeyRef: { name: tarmac, key: rabbitmq-password } }
          startupProbe:
            tcpSocket: { port: amqp }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            tcpSocket: { port: amqp }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            tcpSocket: { port: amqp }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 50m, memory: 192Mi }
            limits: { cpu: '1', memory: 512Mi }
---
apiVersion: v1
kind: Service
metadata: { name: rabbitmq }
spec:
  selector: { app: rabbitmq }
  ports: [{ name: amqp, port: 5672, targetPort: amqp }]
