apiVersion: v1
kind: Namespace
metadata:
  name: tarmac
  labels: { pod-security.kubernetes.io/enforce: baseline }
---
# Whoever reaches the registry may register, and whoever reaches a config server may read its settings.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: only-from-this-namespace }
spec:
  podSelector: {}
  ingress:
    - from: [{ podSelector: {} }]
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: { name: gateway-from-anywhere }
spec:
  podSelector:
    matchLabels: { app: gateway }
  ingress:
    - ports: [{ port: http }]
