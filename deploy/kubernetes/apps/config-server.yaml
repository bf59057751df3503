# Each serves the image's config/ with the ConfigMap `settings` on top, and announces changes over RabbitMQ.
apiVersion: apps/v1
kind: Deployment
metadata: { name: config-server }
spec:
  replicas: 2
  selector:
    matchLabels: { app: config-server }
  template:
    metadata:
      labels: { app: config-server }
    spec:
      containers:
        - name: app
          args: [run, config-server]
          ports: [{ name: http, containerPort: 8888 }]
          env:
            - { name: SERVER_PORT, value: '8888' }
            - name: SPRING_CLOUD_CONFIG_SERVER_NATIVE_SEARCH_LOCATIONS
              value: file:///app/config,file:///etc/tarmac
            - name: SPRING_CONFIG_LOCATION
              value: file:///app/config,file:///etc/tarmac
            - name: ENCRYPT_KEY
              valueFrom: { secretKeyRef: { name: tarmac, key: encrypt-key } }
          # Connections keep coming until every node has heard that the pod is leaving its Service.
          lifecycle: { preStop: { sleep: { seconds: 5 } } }
          volumeMounts:
            - { name: settings, mountPath: /etc/tarmac, readOnly: true }
            - { name: tmp, mountPath: /tmp }
      volumes:
        - { name: settings, configMap: { name: settings } }
        # The git backend clones into it. A pod that outgrows the limit is evicted.
        - { name: tmp, emptyDir: { sizeLimit: 256Mi } }
---
apiVersion: v1
kind: Service
metadata: { name: config-server }
spec:
  selector: { app: config-server }
  ports: [{ name: http, port: 8888, targetPort: http }]
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata: { name: config-server }
spec:
  maxUnavailable: 1
  selector:
    matchLabels: { app: config-server }
