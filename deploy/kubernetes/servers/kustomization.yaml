# One of each, from the images that docker-compose.yml pins.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - postgres.yaml
  - mongo.yaml
  - redis.yaml
  - rabbitmq.yaml
  - zipkin.yaml
