# Merged into every app, so that an app's own file says only what sets it apart.
apiVersion: apps/v1
kind: Deployment
metadata: { name: any }
spec:
  # A pod is ready once it listens, and registers after that. The pod that it replaces stays until callers know of it.
  minReadySeconds: 10
  template:
    spec:
      # 1000 is the image's user `node`.
      securityContext: { runAsNonRoot: true, runAsUser: 1000, runAsGroup: 1000 }
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/part-of: tarmac }
          matchLabelKeys: [app]
      containers:
        - name: app
          image: tarmac
          envFrom:
            - configMapRef: { name: wiring }
          env:
            - name: EUREKA_INSTANCE_IP_ADDRESS
              valueFrom: { fieldRef: { fieldPath: status.podIP } }
            - name: TARMAC_CONTROL_TOKEN
              valueFrom: { secretKeyRef: { name: tarmac, key: control-token } }
            - name: SPRING_RABBITMQ_PASSWORD
              valueFrom: { secretKeyRef: { name: tarmac, key: rabbitmq-password } }
          # An app listens only once it has its settings, so this also covers the wait for the config server.
          startupProbe:
            httpGet: { path: /actuator/health/liveness, port: http }
            periodSeconds: 2
            timeoutSeconds: 2
            failureThreshold: 150
          # Liveness ignores dependencies: a restart does not bring a database back.
          livenessProbe:
            httpGet: { path: /actuator/health/liveness, port: http }
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: { path: /actuator/health/readiness, port: http }
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: { cpu: 50m, memory: 128Mi }
            limits: { cpu: '1', memory: 384Mi }
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: { drop: [ALL] }
