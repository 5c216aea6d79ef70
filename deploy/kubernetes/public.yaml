# Serves Alipay+ and the wallet. Point your Ingress at this Service, for these paths only:
#   /wallet/ and everything under it
#   /aps/api/v1/authorizations/cancelToken
#   /aps/api/v1/authorizations/applyToken, if this service issues the tokens
# Any other call from Alipay+ would get a final F here. See docs/guides/going-live.md.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: mpp-auth-public
spec:
  replicas: 2
  selector:
    matchLabels: { app.kubernetes.io/component: public }
  template:
    metadata:
      labels: { app.kubernetes.io/component: public }
    spec:
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: { app.kubernetes.io/component: public }
      containers:
        - name: mpp-auth
          env:
            - { name: SERVE, value: public }
---
apiVersion: v1
kind: Service
metadata:
  name: mpp-auth-public
spec:
  selector: { app.kubernetes.io/component: public }
  ports:
    - { name: http, port: 80, targetPort: http }
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: mpp-auth-public
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: { app.kubernetes.io/component: public }
