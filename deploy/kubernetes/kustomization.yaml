# A base for your own overlay, which supplies the image, the namespace, and the Secrets `mpp-auth`
# and `mpp-auth-journal`. docs/guides/going-live.md has the steps.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization

resources:
  - migrate.yaml
  - public.yaml
  - internal.yaml

patches:
  - path: every-pod.patch.yaml
    target: { kind: Deployment|Job }
  - path: every-server.patch.yaml
    target: { kind: Deployment }

labels:
  - pairs: { app.kubernetes.io/name: mpp-auth }
    includeSelectors: true
