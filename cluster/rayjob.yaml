# One solve on KubeRay 1.6 or later:
# build cluster/Dockerfile, fill in REGISTRY and BUCKET, and `kubectl apply -f`.
apiVersion: ray.io/v1
kind: RayJob
metadata:
  name: ihfpso-solve
spec:
  entrypoint: ihfpso solve s3://BUCKET/shop.csv --out s3://BUCKET/runs/shop --time-limit 300 --workers 16
  shutdownAfterJobFinishes: true
  ttlSecondsAfterFinished: 300
  rayClusterSpec:
    rayVersion: "2.61.0"
    enableInTreeAutoscaling: true
    authOptions:
      mode: token
    headGroupSpec:
      rayStartParams:
        num-cpus: "0"
        disable-usage-stats: "true"
      template:
        spec:
          containers:
            - name: ray-head
              image: REGISTRY/ihfpso
              # A job takes "now" from the head's clock. Put the shop's zone here, such as Europe/Berlin.
              env: [{name: TZ, value: Etc/UTC}]
              resources:
                requests: {cpu: "2", memory: 8Gi}
                limits: {cpu: "2", memory: 8Gi}
    workerGroupSpecs:
      - groupName: islands
        replicas: 1
        minReplicas: 1
        maxReplicas: 2
        rayStartParams: {}
        template:
          spec:
            containers:
              - name: ray-worker
                image: REGISTRY/ihfpso
                resources:
                  requests: {cpu: "8", memory: 8Gi}
                  limits: {cpu: "8", memory: 8Gi}
