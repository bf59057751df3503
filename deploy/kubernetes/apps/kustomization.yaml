apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - config-server.yaml
  - registry.yaml
  - gateway.yaml
  - frontend.yaml
  - connection-service.yaml
  - cost-service.yaml
  - console.yaml

patches:
  - path: every-app.yaml
    target: { kind: Deployment|StatefulSet }
