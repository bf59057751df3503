# For every app in the cluster. The files in this folder outrank those of config/, which are in the image.
info:
  app:
    environment: Kubernetes
