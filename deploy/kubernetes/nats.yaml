# Three NATS servers, which hold all jobs. The cluster goes on without any one of them.
apiVersion: v1
kind: ConfigMap
metadata:
  name: nats
data:
  nats.conf: |
    server_name: $POD_NAME
    port: 4222
    http_port: 8222
    authorization { token: $QUOTED_TOKEN }
    jetstream {
      store_dir: /data
      # By default NATS syncs every two minutes, and a power cut loses writes that it has acknowledged.
      sync_interval: always
    }
    cluster {
      name: coppice
      port: 6222
      # Clients find the servers by name, since a pod's address does not last.
      no_advertise: true
      authorization { user: route, password: $QUOTED_TOKEN }
      routes: $ROUTES
    }
---
apiVersion: v1
kind: Service
metadata:
  name: nats
spec:
  clusterIP: None
  # No server is ready until it has found the others.
  publishNotReadyAddresses: true
  selector: {app: nats}
  ports:
    - {name: client, port: 4222}
    - {name: route, port: 6222}
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: nats
spec:
  serviceName: nats
  replicas: 3
  podManagementPolicy: Parallel
  selector:
    matchLabels: {app: nats}
  template:
    metadata:
      labels: {app: nats}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 65532, runAsGroup: 65532, fsGroup: 65532}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: nats}
      containers:
        - name: nats
          image: nats:2.11-alpine
          args: [--config, /etc/coppice/nats.conf]
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: NATS_TOKEN
              valueFrom:
                secretKeyRef: {name: coppice, key: NATS_TOKEN}
            # NATS parses a variable's value, and would take a bare token that begins with digits for a number.
            - name: QUOTED_TOKEN
              value: '"$(NATS_TOKEN)"'
            - name: ROUTES
              value: >-
                ["nats://route:$(NATS_TOKEN)@nats-0.nats:6222",
                "nats://route:$(NATS_TOKEN)@nats-1.nats:6222",
                "nats://route:$(NATS_TOKEN)@nats-2.nats:6222"]
          resources:
            requests: {cpu: 500m, memory: 1Gi}
          readinessProbe:
            httpGet: {path: /healthz, port: 8222}
          volumeMounts:
            - {name: config, mountPath: /etc/coppice}
            - {name: jobs, mountPath: /data}
      volumes:
        - name: config
          configMap: {name: nats}
  volumeClaimTemplates:
    - metadata:
        name: jobs
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 20Gi}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: nats
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: nats}
