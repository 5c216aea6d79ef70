# What both Deployments have in common.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: replaced-by-the-target
spec:
  strategy:
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
  template:
    spec:
      # This must exceed SHUTDOWN_DELAY_SECONDS by more than 15 seconds.
      terminationGracePeriodSeconds: 30
      containers:
        - name: mpp-auth
          args: [serve]
          # These win over the Secret, so the ports below are always the right ones.
          env:
            # This takes IPv4 and IPv6. If your nodes' kernel has no IPv6, patch it to 0.0.0.0.
            - { name: HOST, value: '::' }
            - { name: PORT, value: '3000' }
            - { name: METRICS_PORT, value: '9464' }
            - { name: SHUTDOWN_DELAY_SECONDS, value: '10' }
          ports:
            - { name: http, containerPort: 3000 }
            - { name: metrics, containerPort: 9464 }
          startupProbe:
            httpGet: { path: /health/live, port: metrics }
            periodSeconds: 2
            failureThreshold: 60
          # Liveness ignores the database, so a database outage restarts no pod.
          livenessProbe:
            httpGet: { path: /health/live, port: metrics }
            timeoutSeconds: 5
          # The period times the threshold must be less than SHUTDOWN_DELAY_SECONDS.
          readinessProbe:
            httpGet: { path: /health/ready, port: metrics }
            periodSeconds: 3
            failureThreshold: 3
            timeoutSeconds: 5
