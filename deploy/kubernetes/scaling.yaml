# Scales the workers from zero. Only the leader exports the slots wanted, and a Service may answer from the standby.
# So a small Prometheus reads every coordinator, and KEDA asks that. A Prometheus of your own does as well.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: worker
spec:
  scaleTargetRef: {name: worker}
  minReplicaCount: 0
  # A hard job wants ever more slots, so this is what bounds the bill.
  maxReplicaCount: 16
  pollingInterval: 5
  cooldownPeriod: 300
  triggers:
    - type: prometheus
      metadata:
        # KEDA runs in another namespace, so the address names ours.
        serverAddress: http://prometheus.coppice.svc:9090
        query: max(coppice_slots_wanted)
        # The slots of one worker.
        threshold: "4"
        # Between two leaders there is no value, which must not count as zero.
        ignoreNullValues: "false"
---
apiVersion: v1
kind: Service
metadata:
  name: each-coordinator
spec:
  clusterIP: None
  selector: {app: coordinator}
  ports:
    - port: 7420
---
apiVersion: v1
kind: ConfigMap
metadata:
  name: prometheus
data:
  prometheus.yml: |
    scrape_configs:
      - job_name: coordinator
        scrape_interval: 5s
        metrics_path: /metrics
        authorization: {credentials_file: /etc/coppice/token}
        dns_sd_configs:
          - {names: [each-coordinator], type: A, port: 7420, refresh_interval: 5s}
---
apiVersion: v1
kind: Service
metadata:
  name: prometheus
spec:
  selector: {app: prometheus}
  ports:
    - port: 9090
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: prometheus
spec:
  replicas: 1
  selector:
    matchLabels: {app: prometheus}
  template:
    metadata:
      labels: {app: prometheus}
    spec:
      automountServiceAccountToken: false
      securityContext: {runAsNonRoot: true, runAsUser: 65534, fsGroup: 65534}
      containers:
        - name: prometheus
          image: prom/prometheus:v3.5.0
          args: [--config.file=/etc/prometheus/prometheus.yml, --storage.tsdb.path=/prometheus, --storage.tsdb.retention.time=1d]
          resources:
            requests: {cpu: 50m, memory: 128Mi}
          readinessProbe:
            httpGet: {path: /-/ready, port: 9090}
          volumeMounts:
            - {name: config, mountPath: /etc/prometheus}
            - {name: token, mountPath: /etc/coppice}
            - {name: samples, mountPath: /prometheus}
      volumes:
        - name: config
          configMap: {name: prometheus}
        - name: token
          secret:
            secretName: coppice
            items: [{key: COPPICE_TOKEN, path: token}]
        - name: samples
          emptyDir: {}
