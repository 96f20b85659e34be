# Two coordinators. One leads, and the other passes requests on to it until it takes over.
apiVersion: v1
kind: Service
metadata:
  name: coordinator
spec:
  selector: {app: coordinator}
  ports:
    - port: 7420
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: coordinator
spec:
  replicas: 2
  selector:
    matchLabels: {app: coordinator}
  template:
    metadata:
      labels: {app: coordinator}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: coordinator}
      containers:
        - name: coordinator
          image: coppice
          imagePullPolicy: IfNotPresent
          # The standby cannot look up the leader's host name, so each gives its address.
          args: [coordinator, --listen, ":7420", --advertise, "http://$(POD_IP):7420", --log-format, json]
          envFrom:
            - secretRef: {name: coppice}
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - {name: COPPICE_NATS, value: "nats://$(NATS_TOKEN)@nats:4222"}
            - {name: COPPICE_REDIS, value: "redis://:$(REDIS_PASSWORD)@redis:6379"}
          resources:
            requests: {cpu: 1, memory: 2Gi}
          securityContext: {readOnlyRootFilesystem: true, allowPrivilegeEscalation: false}
          startupProbe:
            httpGet: {path: /healthz, port: 7420}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: 7420}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: 7420}
            periodSeconds: 5
            timeoutSeconds: 5
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: coordinator
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: coordinator}
