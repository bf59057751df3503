# It has no Service: its callers find it in the registry.
apiVersion: apps/v1
kind: Deployment
metadata: { name: connection-service }
spec:
  replicas: 2
  selector:
    matchLabels: { app: connection-service }
  template:
    metadata:
      labels: { app: connection-service }
    spec:
      containers:
        - name: app
          args: [run, connection-service]
          ports: [{ name: http, containerPort: 9080 }]
          env:
            - { name: SERVER_PORT, value: '9080' }
            - name: MONGO_PASSWORD
              valueFrom: { secretKeyRef: { name: tarmac, key: mongo-password } }
            - name: SPRING_DATA_MONGODB_URI
              value: mongodb://tarmac:$(MONGO_PASSWORD)@mongo:27017/flights?authSource=admin
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: connection-service }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: connection-service }
