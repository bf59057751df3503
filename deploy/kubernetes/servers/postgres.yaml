# The fares. It takes its password once, when its volume is new.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: postgres }
spec:
  replicas: 1
  serviceName: postgres
  selector:
    matchLabels: { app: postgres }
  template:
    metadata:
      labels: { app: postgres }
    spec:
      containers:
        - name: server
          image: postgres:18.0-alpine
          # Each replica of the cost service takes up to 10 connections.
          args: [postgres, -c, max_connections=250]
          ports: [{ name: postgres, containerPort: 5432 }]
          env:
            - { name: POSTGRES_USER, value: tarmac }
            - { name: POSTGRES_DB, value: tarmac }
            - name: POSTGRES_PASSWORD
              valueFrom: { secretKeyRef: { name: tarmac, key: postgres-password } }
          startupProbe:
            exec: { command: [pg_isready, --host=127.0.0.1, --username=tarmac] }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            exec: { command: [pg_isready, --host=127.0.0.1, --username=tarmac] }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            exec: { command: [pg_isready, --host=127.0.0.1, --username=tarmac] }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 50m, memory: 64Mi }
            limits: { cpu: '1', memory: 256Mi }
          volumeMounts: [{ name: data, mountPath: /var/lib/postgresql }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources: { requests: { storage: 1Gi } }
---
apiVersion: v1
kind: Service
metadata: { name: postgres }
spec:
  clusterIP: None
  selector: { app: postgres }
  ports: [{ name: postgres, port: 5432, targetPort: postgres }]
