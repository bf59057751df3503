# The timetable. It takes its password once, when its volume is new.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: mongo }
spec:
  replicas: 1
  serviceName: mongo
  selector:
    matchLabels: { app: mongo }
  template:
    metadata:
      labels: { app: mongo }
    spec:
      containers:
        - name: server
          image: mongo:7.0.14
          ports: [{ name: mongo, containerPort: 27017 }]
          args: [mongod, --quiet, --wiredTigerCacheSizeGB, '0.25']
          env:
            - { name: MONGO_INITDB_ROOT_USERNAME, value: tarmac }
            - name: MONGO_INITDB_ROOT_PASSWORD
              valueFrom: { secretKeyRef: { name: tarmac, key: mongo-password } }
          startupProbe:
            tcpSocket: { port: mongo }
            periodSeconds: 5
            timeoutSeconds: 5
            failureThreshold: 60
          livenessProbe:
            tcpSocket: { port: mongo }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            tcpSocket: { port: mongo }
            timeoutSeconds: 5
          resources:
            requests: { cpu: 50m, memory: 256Mi }
            limits: { cpu: '1', memory: 768Mi }
          volumeMounts: [{ name: data, mountPath: /data/db }]
  volumeClaimTemplates:
    - metadata: { name: data }
      spec:
        accessModes: [ReadWriteOnce]
        resources: { requests: { storage: 1Gi } }
---
apiVersion: v1
kind: Service
metadata: { name: mongo }
spec:
  clusterIP: None
  selector: { app: mongo }
  ports: [{ name: mongo, port: 27017, targetPort: mongo }]
