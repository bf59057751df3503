# Merged into every Deployment and StatefulSet.
apiVersion: apps/v1
kind: Deployment
metadata: { name: any }
spec:
  template:
    spec:
      automountServiceAccountToken: false
      # Otherwise each Service becomes variables, such as REDIS_PORT=tcp://..., that a program may take for settings.
      enableServiceLinks: false
      securityContext:
        seccompProfile: { type: RuntimeDefault }
