# One replica, as its timeline and its load live in memory.
apiVersion: apps/v1
kind: Deployment
metadata: { name: console }
spec:
  replicas: 1
  strategy: { type: Recreate }
  selector:
    matchLabels: { app: console }
  template:
    metadata:
      labels: { app: console }
    spec:
      containers:
        - name: app
          args: [run, console]
          ports: [{ name: http, containerPort: 7979 }]
          env:
            - { name: SERVER_PORT, value: '7979' }
            # Lets the load slider aim at the pods' private addresses. A change still needs the token.
            - { name: TARMAC_CONTROL_TRUSTED_NETWORK, value: 'true' }
---
apiVersion: v1
kind: Service
metadata: { name: console }
spec:
  selector: { app: console }
  ports: [{ name: http, port: 7979, targetPort: http }]
