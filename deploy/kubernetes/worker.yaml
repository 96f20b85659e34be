# KEDA sets the number of replicas. There is no --idle-exit, because a Deployment would start the worker again.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: worker
spec:
  selector:
    matchLabels: {app: worker}
  template:
    metadata:
      labels: {app: worker}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true}
      # A worker needs 5 s to hand back its work.
      terminationGracePeriodSeconds: 15
      containers:
        - name: worker
          image: coppice
          imagePullPolicy: IfNotPresent
          # The slots and the cache of 1 GiB fit into the limit below, so a task that grows too large ends alone.
          args: [worker, --slots, "4", --slot-memory, 3GiB, --listen, ":7421", --log-format, json]
          envFrom:
            - secretRef: {name: coppice}
          env:
            - {name: COPPICE_NATS, value: "nats://$(NATS_TOKEN)@nats:4222"}
            - {name: COPPICE_REDIS, value: "redis://:$(REDIS_PASSWORD)@redis:6379"}
          resources:
            requests: {cpu: 4, memory: 14Gi}
            limits: {memory: 14Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false}
          readinessProbe:
            httpGet: {path: /readyz, port: 7421}
            timeoutSeconds: 5
