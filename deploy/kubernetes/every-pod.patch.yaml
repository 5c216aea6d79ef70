# What the migration Job and both Deployments have in common.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: replaced-by-the-target
spec:
  template:
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        seccompProfile: { type: RuntimeDefault }
      containers:
        - name: mpp-auth
          image: mpp-authorization-service
          envFrom:
            - secretRef: { name: mpp-auth }
          env:
            # The journal has a Secret of its own, so that a copy of the settings does not bring it along.
            - name: JOURNAL_DATABASE_URL
              valueFrom:
                secretKeyRef: { name: mpp-auth-journal, key: JOURNAL_DATABASE_URL, optional: true }
            # This wins over the Secret, so patch it here to add an option, such as tracing's --require.
            - { name: NODE_OPTIONS, value: --max-old-space-size=192 }
          resources:
            # The request covers the peak in docs/performance.md. The limit also covers the flood
            # of unfinished requests in docs/reliability.md.
            # There is no CPU limit, because throttling would delay token checks.
            requests: { cpu: 500m, memory: 384Mi }
            limits: { memory: 512Mi }
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
