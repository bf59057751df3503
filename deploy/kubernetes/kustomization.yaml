# Tarmac with every app replicated: `kubectl apply -k deploy/kubernetes`. See docs/kubernetes.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
namespace: tarmac

resources:
  - namespace.yaml
  - apps
  - servers

# Built from the Dockerfile. Add `newName` to pull it from a registry.
images:
  - { name: tarmac, newTag: 0.1.0 }

labels:
  - pairs: { app.kubernetes.io/part-of: tarmac }
    includeTemplates: true

configMapGenerator:
  # Its name carries a hash of its content, so a change restarts the apps.
  - name: wiring
    envs: [wiring.env]
  # Its name stays, so a change reaches the running config servers, which announce it on the bus.
  - name: settings
    options: { disableNameSuffixHash: true }
    files:
      - settings/application-kubernetes.yml
      - settings/gateway-kubernetes.yml

patches:
  - path: every-pod.yaml
    target: { kind: Deployment|StatefulSet }
