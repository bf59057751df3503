# It has no Service: its callers find it in the registry.
apiVersion: apps/v1
kind: Deployment
metadata: { name: cost-service }
spec:
  replicas: 2
  selector:
    matchLabels: { app: cost-service }
  template:
    metadata:
      labels: { app: cost-service }
    spec:
      containers:
        - name: app
          args: [run, cost-service]
          ports: [{ name: http, containerPort: 8085 }]
          env:
            - { name: SERVER_PORT, value: '8085' }
            - { name: SPRING_DATASOURCE_URL, value: 'jdbc:postgresql://postgres:5432/tarmac' }
            - { name: SPRING_DATASOURCE_USERNAME, value: tarmac }
            - name: SPRING_DATASOURCE_PASSWORD
              valueFrom: { secretKeyRef: { name: tarmac, key: postgres-password } }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: cost-service }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: cost-service }
