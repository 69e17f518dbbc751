# Three sentinels for a master that runs elsewhere. Before you apply this:
#
#   1. Build the image from the Dockerfile, push it, and name it below.
#   2. Put your master's address into the ConfigMap.
#   3. Store the passwords, as lines of sentinel.conf, in a Secret:
#
#        printf '%s\n' 'requirepass SENTINEL-PASSWORD' \
#          'sentinel auth-pass mymaster SERVER-PASSWORD' >secrets.conf
#        kubectl create secret generic picket --from-file=secrets.conf
#
# Clients list picket-0.picket, picket-1.picket and picket-2.picket, on port 26379.
apiVersion: v1
kind: ConfigMap
metadata:
  name: picket
data:
  # This file is read-only in the pod, so the state is saved under "dir".
  sentinel.conf: |
    dir /var/lib/picket
    sentinel resolve-hostnames yes
    sentinel announce-hostnames yes
    sentinel http 0.0.0.0 9379
    sentinel monitor mymaster redis-0.redis 6379 2
    sentinel down-after-milliseconds mymaster 5000
    include /etc/picket-secrets/secrets.conf
---
apiVersion: v1
kind: Service
metadata:
  name: picket
spec:
  clusterIP: None
  # A sentinel becomes ready only after it has reached its peers by name.
  publishNotReadyAddresses: true
  selector:
    app: picket
  ports:
    - {name: sentinel, port: 26379}
    - {name: http, port: 9379}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: picket
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app: picket
---
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: picket
spec:
  serviceName: picket
  replicas: 3
  # Being ready takes a majority, so the first pod must not hold up the second.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      app: picket
  template:
    metadata:
      labels:
        app: picket
    spec:
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 10001
      affinity:
        podAntiAffinity:
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector:
                matchLabels:
                  app: picket
      containers:
        - name: picket
          image: picket:0.1.0
          args:
            - /etc/picket/sentinel.conf
            - --sentinel
            - announce-ip
            - $(POD).picket.$(NAMESPACE).svc
          env:
            - name: POD
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: NAMESPACE
              valueFrom:
                fieldRef: {fieldPath: metadata.namespace}
          ports:
            - {name: sentinel, containerPort: 26379}
            - {name: http, containerPort: 9379}
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 2
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            initialDelaySeconds: 20
          # There is no CPU limit, because throttling would delay a failover.
          resources:
            requests: {cpu: 100m, memory: 256Mi}
            limits: {memory: 768Mi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: config, mountPath: /etc/picket}
            - {name: secrets, mountPath: /etc/picket-secrets}
            - {name: state, mountPath: /var/lib/picket}
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: config
          configMap: {name: picket}
        - name: secrets
          secret: {secretName: picket}
        - name: tmp
          emptyDir: {}
  volumeClaimTemplates:
    - metadata:
        name: state
      spec:
        accessModes: [ReadWriteOnce]
        resources:
          requests: {storage: 1Gi}
