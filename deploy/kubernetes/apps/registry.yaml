# Three peers. They store nothing: the StatefulSet is for their fixed names, which wiring.env lists.
apiVersion: apps/v1
kind: StatefulSet
metadata: { name: registry }
spec:
  replicas: 3
  serviceName: registry
  podManagementPolicy: Parallel
  selector:
    matchLabels: { app: registry }
  template:
    metadata:
      labels: { app: registry }
    spec:
      containers:
        - name: app
          args: [run, registry]
          ports: [{ name: http, containerPort: 8761 }]
          env:
            - { name: SERVER_PORT, value: '8761' }
---
apiVersion: v1
kind: Service
metadata: { name: registry }
spec:
  clusterIP: None
  # A peer's name resolves from its start, so no resolver remembers it as unknown.
  publishNotReadyAddresses: true
  selector: { app: registry }
  ports: [{ name: http, port: 8761, targetPort: http }]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: registry }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: registry }
