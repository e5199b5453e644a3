# One bridge, on the node that its panels are wired to. Set the node, the image and the config, then:
#   kubectl create secret generic panelbridge --from-literal=mqtt_password=...
#   kubectl apply -f panelbridge.yaml
apiVersion: v1
kind: ConfigMap
metadata:
  name: panelbridge
data:
  panelbridge.toml: |
    [bridge]
    id = "site1"

    [mqtt]
    url = "mqtt://mosquitto:1883"
    username = "panelbridge"
    password_file = "/run/secrets/panelbridge/mqtt_password"

    [panel.house]
    type = "satel"
    link = "/host/dev/serial/by-id/YOUR-ADAPTER"
---
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: panelbridge
spec:
  # The journal needs a disk of the node itself, not a network file system.
  accessModes: [ReadWriteOnce]
  resources:
    requests:
      storage: 1Gi
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: panelbridge
spec:
  # A panel takes one client, so the old pod must end before the new one starts.
  replicas: 1
  strategy:
    type: Recreate
  selector:
    matchLabels:
      app.kubernetes.io/name: panelbridge
  template:
    metadata:
      labels:
        app.kubernetes.io/name: panelbridge
    spec:
      nodeSelector:
        kubernetes.io/hostname: edge-1
      # No other node can take over, so stay when this one loses touch with the cluster.
      tolerations:
        - { key: node.kubernetes.io/unreachable, operator: Exists, effect: NoExecute }
        - { key: node.kubernetes.io/not-ready, operator: Exists, effect: NoExecute }
      automountServiceAccountToken: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        supplementalGroups: [20] # dialout on the node
      containers:
        - name: panelbridge
          image: panelbridge:latest
          imagePullPolicy: IfNotPresent
          env:
            - { name: TZ, value: UTC } # The zone that the panels' clocks keep.
          securityContext:
            readOnlyRootFilesystem: true
            # Without a device plugin, only a privileged container may open a serial port.
            # If all links are TCP, remove this line and the volume "devices".
            privileged: true
          livenessProbe:
            exec:
              command: [panelbridge, health]
            initialDelaySeconds: 30
            periodSeconds: 30
            timeoutSeconds: 10
          resources:
            requests: { cpu: 20m, memory: 64Mi }
            limits: { memory: 256Mi }
          volumeMounts:
            - { name: config, mountPath: /etc/panelbridge, readOnly: true }
            - { name: secrets, mountPath: /run/secrets/panelbridge, readOnly: true }
            - { name: state, mountPath: /var/lib/panelbridge }
            - { name: tmp, mountPath: /tmp }
            - { name: devices, mountPath: /host/dev, readOnly: true }
      volumes:
        - { name: config, configMap: { name: panelbridge } }
        - { name: secrets, secret: { secretName: panelbridge } }
        - { name: state, persistentVolumeClaim: { claimName: panelbridge } }
        - { name: tmp, emptyDir: {} }
        - { name: devices, hostPath: { path: /dev, type: Directory } }
